"""Lists of defects, as the vendors of inspection pigs export them and as digs record them.

`header` finds a sheet's columns, `layout` settles their measures, `features` reads the rows,
`joints` lets them complete each other, and `reader` turns them into events.
"""

"""Large tables, read a column at a time. They give just what they would give row by row.

These modules load pyarrow, which is slow, so they are imported only where a table needs them.
"""

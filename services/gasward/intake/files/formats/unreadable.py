"""Why no table was found in a file, with the name of its format if that is one of the known."""

import re

_AS_TABLE = "Export its rows as CSV, xlsx or Parquet."
_UNPACK = "Unpack it, and name the files in it."
_BY_START = {
    rb"%PDF": f"a PDF document. {_AS_TABLE}",
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a": f"a picture. {_AS_TABLE}",
    rb"\{\\rtf": f"a document in Rich Text. {_AS_TABLE}",
    rb"SQLite format 3": f"an SQLite database. {_AS_TABLE}",
    rb".{4}Standard (Jet|ACE) DB": f"an Access database. {_AS_TABLE}",
    rb"\x89HDF|CDF[\x01\x02]": f"an HDF5 or NetCDF file. {_AS_TABLE}",
    rb"MATLAB \d": f"a MATLAB file. {_AS_TABLE}",
    rb"TDSm": f"a TDMS file of LabVIEW. {_AS_TABLE}",
    rb"ARROW1|FEA1": f"an Arrow or Feather file. {_AS_TABLE}",
    rb"ORC[\x00-\x1f]": f"an ORC file. {_AS_TABLE}",
    rb"Obj\x01": f"an Avro container file. {_AS_TABLE}",
    rb"\x80[\x02-\x05]|\x93NUMPY": f"a Python pickle or a NumPy array. {_AS_TABLE}",
    rb"7z\xbc\xaf|Rar!\x1a|.{257}ustar": f"an archive. {_UNPACK}",
    rb"\x28\xb5\x2f\xfd|\x04\x22\x4d\x18": "compressed with Zstandard or LZ4. Unpack it first.",
    rb"(?i:(\xef\xbb\xbf)?\s*(MIME-Version:|<(\?xml|!doctype|html|table|head|meta)))": (
        "a web page or XML, whatever its name. Open it in a spreadsheet, and save it as xlsx."
    ),
    rb'[^\x00- ,;"]++(,[^\x00- ]++)? [^\x00- =]++=[^\x00- ]++ \d{10,19}\r?\n': (
        "InfluxDB line protocol. Export it as CSV, as `influx query --raw` does."
    ),
}
NO_HEADER = (
    "no header with a `time` column was found. Put the names of the columns above the rows, "
    'or say which holds the time with --column "HEADING=time". For `fit` and `backtest` an hour '
    'meter will do: --column "HEADING=running_hours". A list of defects needs '
    'its distance, depth and length: --column "HEADING=position_m", =depth_percent, =length_mm.'
)


def unreadable_format(head: bytes) -> str | None:
    """In words that follow "this is"."""
    found = (named for start, named in _BY_START.items() if re.match(start, head, re.DOTALL))
    return next(found, None)

"""Files that we do not read, known by their first bytes, and how to get a table out of each."""

import re

from restless_cp.errors import InputError
from restless_cp.readers.archives import Content

_AS_CSV = "export the table as CSV"
_KINDS = {
    rb"RD[XAB][23]\n|X\n\0\0\0[\x02\x03]": (
        "R data",
        'in R, load it and write.csv(table, "contacts.csv", row.names = FALSE)',
    ),
    rb"\xd0\xcf\x11\xe0": ("an old Excel file", "save it as .xlsx or .csv"),
    rb"SQLite format 3\0": (
        "an SQLite database",
        'run sqlite3 -header -csv FILE "select * from TABLE"',
    ),
    rb"\0\x01\0\0Standard (Jet|ACE) DB": ("an Access database", _AS_CSV),
    rb"\x89HDF\r\n": ("an HDF5 file", _AS_CSV),
    rb"MATLAB \d": ("a MATLAB file", "in MATLAB, use writetable or writematrix"),
    rb"\x93NUMPY": ("a NumPy array", "load it in Python and use TemporalGraph.from_arrays"),
    rb"\x80[\x02-\x05][\x95c}\]]": (
        "a Python pickle",
        "load it in Python, if you trust it, and pass the frame or graph",
    ),
    rb"ARROW1\0|FEA1": (
        "an Arrow or Feather file",
        "save it as Parquet, or use TemporalGraph.from_dataframe",
    ),
    rb"<stata_dta>|[\x71-\x73][\x01\x02]\x01\0": ("a Stata file", "in Stata, use export delimited"),
    rb"\$FL[23]@": ("an SPSS file", _AS_CSV),
    rb"\0{12}\xc2\xea\x81\x60": ("a SAS file", _AS_CSV),
    rb"%PDF-\d": ("a PDF document", "ask for the table as CSV"),
    rb"\x89PNG\r\n|\xff\xd8\xff": ("a picture", "ask for the table as CSV"),
    rb"\x28\xb5\x2f\xfd|7z\xbc\xaf|Rar!\x1a": ("a zstd, 7z or rar archive", "unpack it first"),
    rb"version https://git-lfs": ("a Git LFS pointer", "fetch the real file with git lfs pull"),
}


def refuse_foreign(content: Content) -> None:
    for magic, (kind, advice) in _KINDS.items():
        if re.match(magic, content.data):
            raise InputError(f"{content.name} is {kind}, which cannot be read as it is; {advice}")

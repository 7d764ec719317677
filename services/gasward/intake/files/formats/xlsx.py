"""An xlsx archive made fit for calamine, which is fast but drops two things and trusts its size.

It reads a cell such as #DIV/0! as empty, and a midnight as a date with no time.
"""

import re
from io import BytesIO
from xml.etree import ElementTree
from zipfile import ZIP_DEFLATED, ZipFile

from gasward.intake.limits import MOST_SHEET_CELLS, MOST_WORKBOOK_BYTES
from gasward.intake.mistakes import UnreadableFileError

_SHEET = re.compile(r"xl/worksheets/[^/]+\.xml")
_STYLES = "xl/styles.xml"
_BUILT_IN_FORMATS = {"9": "0%", "10": "0.00%", "22": "m/d/yy h:mm"}
# In a number format: a locale, a colour, elapsed hours or plain text.
_LITERAL = re.compile(r'\[[^]]*\]|"[^"]*"|\\.')
_ERROR_TYPE = re.compile(rb' t="e"(?=[^<>]*>)')
_FAR_COLUMN = re.compile(rb' r="([A-Z]{2,3})\d+"[^<>/]*>')
_ROW = re.compile(rb' r="[A-Z]*(\d+)"')
_LETTERS = 26
# Less than the millisecond to which calamine rounds.
_A_HAIR = b".000000001"


def prepared(content: BytesIO, name: str, *, with_percents: bool = False) -> BytesIO:
    """Raises UnreadableFileError past a limit."""
    archive = ZipFile(content)
    if (size := sum(part.file_size for part in archive.infolist())) > MOST_WORKBOOK_BYTES:
        raise UnreadableFileError(
            f"{name}: the workbook unpacks to {size:,} bytes, and the limit is "
            f"{MOST_WORKBOOK_BYTES:,}. Save its sheets as CSV, which may be of any size."
        )
    parts = archive.namelist()
    formats = _formats(archive.read(_STYLES)) if _STYLES in parts else []
    styles = "|".join(str(at) for at, form in enumerate(formats) if {"h", "d"} <= set(form))
    shares = "|".join(str(at) for at, form in enumerate(formats) if with_percents and "%" in form)
    percentage = re.compile(
        rf' s="(?:{shares})"(?: t="n")?>(?:<f[^<]*(?:</f>)?)?<v>([-\d.Ee]+)</v>'.encode()
    )
    midnight = re.compile(rf' s="(?:{styles})"[^<>]*>(?:<f[^<]*(?:</f>)?)?<v>\d++(?=<)'.encode())
    mended = {}
    for part in filter(_SHEET.fullmatch, parts):
        sheet = archive.read(part)
        _refuse_vast(sheet, name)
        sheet, errors = _ERROR_TYPE.subn(b' t="str"', sheet)
        sheet, midnights = midnight.subn(rb"\g<0>" + _A_HAIR, sheet)
        sheet, percents = percentage.subn(_as_shown, sheet) if shares else (sheet, 0)
        if errors or midnights or percents:
            mended[part] = sheet
    if not mended:
        return content
    with ZipFile(copy := BytesIO(), "w", ZIP_DEFLATED, compresslevel=1) as written:
        for part in parts:
            written.writestr(part, mended.pop(part) if part in mended else archive.read(part))
    return copy


def _formats(styles: bytes) -> list[str]:
    """The number format of each cell style, without its plain text."""
    root, codes = ElementTree.fromstring(styles), dict(_BUILT_IN_FORMATS)
    for form in root.iterfind("{*}numFmts/*"):
        codes[form.get("numFmtId", "")] = _LITERAL.sub("", form.get("formatCode", "")).lower()
    return [codes.get(style.get("numFmtId", ""), "") for style in root.iterfind("{*}cellXfs/*")]


def _as_shown(cell: re.Match[bytes]) -> bytes:
    # With an exponent, its point cannot be taken for a mark of thousands.
    return b' t="str"><v>%.6fe0%%</v>' % (100 * float(cell[1]))


def _refuse_vast(sheet: bytes, name: str) -> None:
    """Calamine holds the whole rectangle around the filled cells, and aborts if it cannot."""
    last_value = max(sheet.rfind(b"v>"), sheet.rfind(b"is>"))
    last_cell = _ROW.match(sheet, max(0, sheet.rfind(b' r="', 0, last_value)))
    rows = int(last_cell[1]) if last_cell else 0
    far = {found[1] for found in _FAR_COLUMN.finditer(sheet)}
    column = max(far, key=lambda letters: (len(letters), letters), default=b"Z").decode()
    columns = sum((ord(letter) - 64) * _LETTERS**at for at, letter in enumerate(column[::-1]))
    if far and rows * columns > MOST_SHEET_CELLS:
        raise UnreadableFileError(
            f"{name}: a sheet reaches row {rows:,} and column {column}, and the limit is "
            f"{MOST_SHEET_CELLS:,} cells. Delete stray cells far from the table, or save it as CSV."
        )

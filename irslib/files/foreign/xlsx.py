"""The cells of Excel's .xlsx files, within limits that are checked first."""

import io
import re
import warnings
import zipfile
from typing import Any

from ..._base import extras, limits
from ..csv_rows import Row
from ..disk import plain_signs
from ..guards import TABLE_CELLS, damaged, open_archive

CELL_BYTES, OTHER_BYTES = 2**27, 2**22
MOST_ROWS, MOST_SHEETS = 2**20, 1024
_LONGEST_CELL = 2**15  # as in Excel
_WITHOUT_CELLS = re.compile(
    r"customXml/|docProps/thumbnail|xl/(calcChain|chart|comments|drawings/|embeddings/"
    r"|externalLinks/|media/|model/|pivot|printerSettings/|revisions/|threadedComments/"
    r"|vbaProject)"
)


def read(data: bytes) -> dict[str, list[Row]]:
    """The stored values of each sheet that has any. A cell is never split."""
    extras.require("formats", "reading an .xlsx file", "openpyxl")
    import openpyxl

    stream = _needed_parts(data)
    found: dict[str, list[Row]] = {}
    cell_count = row_count = 0
    with damaged(".xlsx"), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles, which do not matter here
        book = openpyxl.load_workbook(
            stream, read_only=True, data_only=True, keep_links=False
        )
        for sheet in book.worksheets[: MOST_SHEETS + 1]:
            sheet.reset_dimensions()  # the declared size may be false
            rows = found[sheet.title] = []
            for number, values in enumerate(sheet.iter_rows(values_only=True), 1):
                cell_count, row_count = cell_count + len(values), row_count + 1
                if cell_count > TABLE_CELLS or row_count > MOST_ROWS:
                    break
                if any(texts := [_text(value) for value in values]):
                    rows.append(Row(number, texts))
    limits.require_at_most("sheets", len(found), MOST_SHEETS)
    limits.require_at_most("rows, with the empty ones", row_count, MOST_ROWS)
    limits.require_at_most("cells, with the empty ones", cell_count, TABLE_CELLS)
    return {name: rows for name, rows in found.items() if rows}


def _text(value: Any) -> str:
    if isinstance(value, str):
        return plain_signs(value[:_LONGEST_CELL]).strip()
    return "" if value is None else str(value)


def _needed_parts(data: bytes) -> io.BytesIO:
    """The workbook without the parts that hold no cells, whose size is then free."""
    archive = open_archive(data, ".xlsx")
    parts = [p for p in archive.infolist() if not _WITHOUT_CELLS.match(p.filename)]
    total = sum(part.file_size for part in parts)
    in_cells = sum(
        part.file_size
        for part in parts
        if part.filename.startswith(("xl/worksheets/", "xl/sharedStrings"))
    )
    limits.require_at_most("unpacked bytes of cells", in_cells, CELL_BYTES)
    limits.require_at_most("other unpacked bytes", total - in_cells, OTHER_BYTES)
    with damaged(".xlsx"), zipfile.ZipFile(copy := io.BytesIO(), "w") as needed:
        for part in parts:
            with archive.open(part) as stream:
                content = stream.read(part.file_size + 1)
            if b"<!ENTITY" in content.replace(b"\0", b""):
                raise ValueError("it defines XML entities, which no spreadsheet does")
            needed.writestr(part.filename, content)
    return copy

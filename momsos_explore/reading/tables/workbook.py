"""The first sheet of an .xlsx workbook, read by calamine."""

from __future__ import annotations

import io
import re
import zipfile
import zlib
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from ...errors import InputError, TooLargeError, brief
from ...files import most_bytes
from .cells import is_number
from .grid import HEAD_ROWS, table_of
from .table import Table, check_cells

# A sheet's XML takes about this many times the bytes of the same table as CSV.
_WORDINESS = 3
_FILLED_CELL = re.compile(rb"""\br=["']([A-Za-z]+)(\d+)["'][^>/]*>\s*<[^/]""")
_PART_BYTES = 2**22


def is_workbook(data: bytes) -> bool:
    return data.startswith(b"PK\x03\x04")


def read_workbook(data: bytes) -> Table:
    from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum

    try:
        _check_size(data)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        names = [s.name for s in book.sheets_metadata if s.visible == SheetVisibleEnum.Visible]
        sheet = _first_table(map(book.get_sheet_by_name, names))
        cells: list[list[Any]] = [] if sheet is None else sheet.to_python()
    except InputError:
        raise
    except (
        ValueError,
        CalamineError,
        zipfile.BadZipFile,
        zlib.error,
        EOFError,
        RuntimeError,
        OSError,
    ) as error:
        raise InputError(
            f"This workbook could not be read ({error}). Save it again as .xlsx or CSV."
        ) from None
    if sheet is None or sheet.start is None:
        raise InputError("This workbook is empty. Put the table on its first sheet.")
    numbered = enumerate(cells, start=sheet.start[0] + 1)
    table = table_of(((k, row) for k, row in numbered if row.count("") < len(row)), "row")
    notes = [f"Of the workbook's sheets, {brief(sheet.name)} is read."] * (len(names) > 1)
    return replace(table, notes=(*notes, *table.notes))


def _first_table(sheets: Iterable[Any]) -> Any:
    """A cover of a few lines of text is passed over."""
    cover = None
    for sheet in (own for own in sheets if own.start is not None):
        start = (cell for row in sheet.to_python(nrows=HEAD_ROWS) for cell in row)
        if (sheet.width > 1 and sheet.height > 2) or any(is_number(str(cell)) for cell in start):
            return sheet
        cover = cover or sheet
    return cover


def _check_size(data: bytes) -> None:
    """A small file may unpack to a huge one, and the reader fills the box around all cells."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if "xl/workbook.xml" not in archive.namelist():
            raise InputError("This file is no .xlsx workbook. Save the table as .xlsx or CSV.")
        if sum(part.file_size for part in archive.infolist()) > _WORDINESS * most_bytes():
            raise TooLargeError(
                "This workbook unpacks to more than mx.limits.memory_mb allows. Save the table "
                "alone as CSV, or raise that limit."
            )
        for name in (name for name in archive.namelist() if "sheets/" in name):
            with archive.open(name) as sheet:
                rows, columns, rest = 0, 0, b""
                while part := sheet.read(_PART_BYTES):
                    if places := _FILLED_CELL.findall(rest + part):
                        letters, numbers = map(set, zip(*places, strict=True))
                        rows = max(rows, *(int(number[:12]) for number in numbers))
                        columns = max(columns, *map(_column_number, letters))
                        check_cells(rows, columns)
                    rest = part[-200:]


def _column_number(letters: bytes) -> int:
    return sum((c - 64) * 26**k for k, c in enumerate(letters.upper()[::-1][:5]))

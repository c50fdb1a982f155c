"""Reads a cloud of points from CSV, as people and spreadsheets write it."""

from __future__ import annotations

import csv
import io
import math
import re
from array import array
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np

from ..algebra.evaluation import Array
from ..errors import InputError, brief
from ..files import decode
from ..progress import report

_SEPARATORS = "\t;,| "
_SNIFFED_ROWS = 200
# A spreadsheet's errors, such as #DIV/0!, are cells.
_COMMENT = re.compile(r"#(?!#|[A-Z/0]+[!?]?$)|#+ ")
_MISSING = {"", "-", "?", "na", "n/a", "#n/a", "nan", "null", "none"}
_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?")
_PLAIN_SIGNS = str.maketrans(
    {"−": "-", "–": "-", "\xa0": " ", "\u202f": " ", "\x1a": None, "\ufeff": None}
)


@dataclass(frozen=True, eq=False)
class Cloud:
    """Points with a name for each column. `notes` are remarks on how they were read."""

    points: Array
    variables: tuple[str, ...]
    notes: tuple[str, ...] = ()


def default_names(count: int) -> tuple[str, ...]:
    return tuple("xyz"[:count]) if count <= 3 else tuple(f"x{i + 1}" for i in range(count))


def _rows(text: str, separator: str) -> Iterator[tuple[int, list[str]]]:
    """The number and the cells of each line that holds something, less empty cells at its end."""
    lines = io.StringIO(text, newline=None)
    reader = csv.reader(
        map(str.strip, lines) if separator == " " else lines,
        delimiter=separator,
        skipinitialspace=True,
    )
    try:
        for row in reader:
            cells = [cell.strip() for cell in row]
            while cells and not cells[-1]:
                cells.pop()
            if cells and not _COMMENT.match(cells[0]):
                yield reader.line_num, cells
    except csv.Error as error:
        raise InputError(
            f"Line {reader.line_num} is not CSV ({error}). Save the file as CSV."
        ) from None


def _layout(text: str) -> tuple[str, int]:
    """The separator under which most rows are all numbers, and their usual number of cells."""
    choices = []
    for separator in _SEPARATORS:
        rows = [cells for _, cells in islice(_rows(text[:100_000], separator), _SNIFFED_ROWS)]
        numeric = [cells for cells in rows if all(_NUMBER.fullmatch(c) for c in cells if c)]
        widths = Counter(map(len, numeric or rows))
        width = max(widths, key=lambda w: (widths[w], w), default=0)
        if width == 1 and any("," in cells[0] for cells in numeric):
            # "1,5" is two numbers, unless a header names one column.
            header = rows[: rows.index(numeric[0])][-1:]
            if not header or "," in header[0][0]:
                continue
        fitting = sum(len(cells) == width for cells in rows) if numeric else 0
        numbers = sum(bool(_NUMBER.fullmatch(cell)) for cells in rows for cell in cells)
        rank = (2 * len(numeric) >= len(rows), fitting, numbers > 0, width)
        choices.append((rank, separator, width))
    return max(choices, key=lambda choice: choice[0])[1:]


def read_csv(data: bytes) -> Cloud:
    text = decode(data).translate(_PLAIN_SIGNS)
    if "\0" in text:
        raise InputError("This is not a text file. Save the table as CSV.")
    separator, width = _layout(text)
    header: list[str] = []
    values, marks = array("d"), {}
    for line, cells in _rows(text, separator):
        if not values and _is_heading(cells, width):
            header = cells if len(cells) >= width else header
            continue
        if not values and len(header) > width > 0 and separator != " ":
            raise InputError(f"The column {brief(header[width])} is empty. Fill it, or remove it.")
        header = header if len(header) == width else []
        if line % 50_000 == 0:
            report("reading the file")
        if len(cells) > width:
            raise InputError(
                f"Line {line} has {len(cells)} cells, and the others {width}. Remove the extra."
            )
        for column, cell in enumerate(cells + [""] * (width - len(cells))):
            if not _NUMBER.fullmatch(cell) or not math.isfinite(
                value := float(cell.replace(",", "."))
            ):
                name = brief(header[column]) if header else column + 1
                fault = f"holds {brief(cell)}, which is no plain number" if cell else "is empty"
                raise InputError(
                    f"Line {line}, column {name}, {fault}. Correct it, or remove its row or column."
                )
            values.append(value)
            for mark in ".,":
                if mark in cell and mark not in marks:
                    marks[mark] = f"{cell} on line {line}"
    if not values:
        raise InputError(
            "The file has no row of numbers. It needs a row a point, a column a variable."
        )
    if len(marks) == 2:
        raise InputError(
            f"The file has both {marks['.']} and {marks[',']}. Use one decimal mark, and no "
            "separator of thousands."
        )
    return _named(np.array(values).reshape(-1, width), header)


def _is_heading(cells: list[str], width: int) -> bool:
    """A title or a header. A row with numbers in it is data, and a bad cell there is reported."""
    numbers = sum(bool(_NUMBER.fullmatch(cell)) for cell in cells)
    if len(cells) == width and all(cell.lower() in _MISSING for cell in cells):
        return False
    return not numbers or (len(cells) != width and not _NUMBER.fullmatch(cells[0]))


def _named(points: Array, header: list[str]) -> Cloud:
    if len(header) > 1 and not header[0] and np.all(np.diff(points[:, 0]) == 1):
        note = "The first column has no name and counts the rows, so it is left out."
        return Cloud(points[:, 1:], _named(points[:, 1:], header[1:]).variables, (note,))
    defaults = default_names(points.shape[1])
    names = (
        " ".join(name.split()) or default
        for name, default in zip(header or defaults, defaults, strict=True)
    )
    return Cloud(points, tuple(names))

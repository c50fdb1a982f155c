import csv
import io
import os
import subprocess
import sys
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

import momsos_explore as mx
from momsos_explore.christoffel.cloud import read_cloud
from momsos_explore.reading.tables.read import read_file

SEEDS = int(os.environ.get("MOMSOS_SEEDS", 400))
POINTS = [[1.5, -2], [0.25, 3], [4, 0.001]]
CLEAN = "température,c\n1.5,-2\n0.25,3\n4,1e-3\n"
BIRDS = """Birds of the island

name,kind,length,,mass,sex
,,mm,,g,
Ada,small,39.1,,3750,f
Bo,small,NA,,3800,m
Cy,large,40.3,,"3,250",

Di,large,36.7,,#DIV/0!,f
Ed,small,39.3,,3650,NA
Flo,large,58.9,,"6,625.5",f
Gus,small,38.2,,3700,m
"""


def cloud(text, columns=None):
    return read_cloud(read_file(text.encode() if isinstance(text, str) else text), columns)


def workbook(rows, sheets=1):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for _ in range(sheets - 1):
        book.create_sheet().append(["other"])
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


@pytest.mark.parametrize(
    "data",
    [
        *(
            CLEAN.encode(name)
            for name in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-32", "cp1252")
        ),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", "   "),
        CLEAN.replace(",", ", "),
        CLEAN.replace(",", ",,"),
        CLEAN.replace(",", ";").replace(".", ","),
        CLEAN.replace("\n", ",,\n\n,,\n"),
        CLEAN.replace("-2", "−2"),
        CLEAN.replace("c\n", "c\n°C,mol/L\n"),
        CLEAN.replace("c\n", "c\n[deg],[-]\n"),
        CLEAN.replace("c\n", "c,remark\n"),
        CLEAN + "Total,5.75\n",
        "Trial of May 2024,\n# by hand\n\n" + CLEAN,
        "sep=;\n" + CLEAN.replace(",", ";"),
        '"température","c"\n"1,5","-2"\n"0,25","3"\n"4","0,001"',
        ",température,c\n0,1.5,-2\n2,0.25,3\n7,4,1e-3",
        "température c\n1 1.5 -2\n2 0.25 3\n3 4 1e-3",
        'température,note,c\n1.5,"a; b,\nc",-2\n0.25,d; e,3\n4,f; g,1e-3',
    ],
)
def test_the_same_table_in_other_clothes(data):
    found = cloud(data)
    assert (found.points.tolist(), found.variables) == (POINTS, ("température", "c"))


@pytest.mark.parametrize(
    ("text", "points"),
    [
        ("1,5\n2,25", [[1, 5], [2, 25]]),
        ("h\n1,5\n2,25", [[1.5], [2.25]]),
        ("1,5;2\n3;4,5", [[1.5, 2], [3, 4.5]]),
        ("1\n2", [[1], [2]]),
        ('x\n"1,417.42"\n"2,000"', [[1417.42], [2000]]),
        ("x;y\n1.417,42;1.200\n2;3", [[1417.42, 1200], [2, 3]]),
        ("x;y\n1 417,42;1\u202f200\n2;3", [[1417.42, 1200], [2, 3]]),
        ("x\n1 417,42\n2 000,5", [[1417.42], [2000.5]]),
        ("x\ty\n1'417.42\t1,200,000\n2\t12,34,567", [[1417.42, 1200000], [2, 1234567]]),
        ("x,y\n1.200,3.500\n2.000,4", [[1.2, 3.5], [2, 4]]),
        ("x;y\n1,200;3\n2,000;4", [[1.2, 3], [2, 4]]),
        ("5.1,3.5,setosa\n7,3.2,versicolor", [[5.1, 3.5], [7, 3.2]]),
        ("id,x\n#1,5\n#2,6", [[5], [6]]),
    ],
)
def test_what_the_marks_mean(text, points):
    assert cloud(text).points.tolist() == points


@pytest.mark.parametrize("gap", ["", "NA", "n/a", "NaN", "#N/A", "#DIV/0!", "#VALUE!", "-", "null"])
@pytest.mark.parametrize("line", [2, 3, 5])
def test_a_row_with_a_gap_is_skipped(gap, line):
    for row in (f"{gap},7", f"7,{gap}"):
        lines = CLEAN.splitlines()
        lines.insert(line - 1, row)
        found = cloud("\n".join(lines))
        assert found.points.tolist() == POINTS and found.skipped == (line,)
        assert found.notes == (f"1 row is skipped for a missing value: line {line}.",)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x,y\n<0.1,<0.1\n1,2\n3,5", "Line 2, column 'x'"),
        ("x\n5%\n1\n3", "Line 2, column 'x'"),
        ("x\noops\n1\n3", "Line 2, column 'x'"),
        ("name,a\nant,oops\nbee,2\ncat,3", "Line 2, column 'a', holds 'oops'"),
        ("a,b\n1,2\n3,1_0\n5,6", "Line 3, column 'b', holds '1_0'"),
        ("a,b\n1,2\n3,inf\n5,6", "Line 3, column 'b', holds 'inf'"),
        ('x,y\n"1,200",2\n"3,500",5\n950,4', "thousands"),
        ("x\ty\n1,200\t2\n950\t4", "thousands"),
        ("x,y\n1,200.5,2\n3,500.5,5", "2 names, and the rows have 3"),
        ("mass\n1 200\n3 500", "names one column"),
        ("1,x\n3,4\n5,6", "Line 1, column 'column 2', holds 'x'"),
        ("a,b\n1,2\n3,4\n5,1e999", "Line 4, column 'b'"),
        ("a,b\n1,2\n3,4,5\n6,7", "Line 3 has 3 cells"),
        ("a b c\n1 2 3\n4 5\n6 7 8\n9 1 2", "Line 3 has 2 cells"),
        ("a;b\n1,5;2\n2.5;4\n3,5;1", "Line 3, column 'a'.*decimal mark"),
        ('a,b,c\n1,2,"x\n3,4,y\n5,6,z', "quotation mark"),
        ("a,b\n1,\n,2", "Every row lacks a value"),
        ("a,b\nx,y\nz,w", "no column of numbers"),
        ("a,b\n", "no rows"),
        ("", "no rows"),
        (b"\xd0\xcf\x11\xe0\0\0\0", "CSV or .xlsx"),
        (b"PK\x03\x04 cut short", "could not be read"),
    ],
)
def test_a_fault_is_named(text, message):
    with pytest.raises(mx.InputError, match=message):
        cloud(text)


def as_stored(cell):
    try:
        return float(cell.replace(",", ""))
    except ValueError:
        return cell or None


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_a_file_keeps_its_rows_and_labels(suffix, tmp_path):
    rows = [list(map(as_stored, row)) for row in csv.reader(BIRDS.splitlines())]
    path = tmp_path / f"birds.{suffix}"
    path.write_bytes(BIRDS.encode() if suffix == "csv" else workbook(rows, sheets=2))
    result = mx.christoffel(path, 1, weights=np.ones(7))
    assert result.variables == ("length", "mass") and result.skipped_rows == (6, 9)
    assert result.points[:, 1].tolist() == [3750, 3250, 3650, 6625.5, 3700]
    worst = result.outliers(result.level(0.7))
    assert (result.rows[worst].tolist(), result.labels[worst].tolist()) == ([11], ["Flo"])
    for words in (
        "11 (Flo)",
        "'name', 'kind', 'sex'",
        "2 rows are skipped",
        "4 is taken for units",
    ):
        assert words in repr(result)
    assert mx.christoffel(path, 1, columns=["mass"]).skipped_rows == (9,)


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        (["mas"], "no column 'mas'.*'mass'"),
        ("mass, kind", "Line 5, column 'kind', holds 'small'"),
        (["mass", "mass"], "twice"),
        ([], "list of names"),
        (3, "list of names"),
    ],
)
def test_bad_columns(columns, message):
    with pytest.raises(mx.InputError, match=message) as caught:
        cloud(BIRDS, columns)
    assert caught.value.argument == "columns"


def test_a_fault_counts_only_in_a_column_that_is_used():
    assert cloud("id,x\n1,5\n2,6\n2a,7", ["x"]).points.tolist() == [[5], [6], [7]]


def test_data_frames():
    frame = pd.DataFrame(
        {
            "x": [1.5, np.nan, 0.25, 4, 9],
            "n": pd.array([1, 2, 3, 4, None], dtype="Int64"),
            "typed": ["1,417.5", "2", "3", "4", "5"],
            "day": pd.date_range("2020-01-01", periods=5),
            "kind": pd.Categorical([1, 2, 1, 2, 1]),
            "nothing": np.nan,
        },
        index=list("abcde"),
    )
    result = mx.christoffel(frame, 1)
    assert result.points.tolist() == [[1.5, 1, 1417.5], [0.25, 3, 3], [4, 4, 4]]
    assert (result.skipped_rows, list(result.labels)) == ((1, 4), ["a", "c", "d"])
    assert frame.iloc[result.rows]["x"].tolist() == [1.5, 0.25, 4]
    assert "'day', 'kind'" in repr(result) and "'nothing' is empty" in repr(result)
    with pytest.raises(mx.InputError, match="Row 1, column 'x', holds 'tall'"):
        mx.christoffel({"x": [1, "tall", 3]}, 1)


def test_a_cover_sheet_is_passed_over():
    book = openpyxl.Workbook()
    book.active["A1"] = "Exported in May"
    for row in [["a", "b"], [1, 2], [3, 4]]:
        (book["data"] if "data" in book else book.create_sheet("data")).append(row)
    book.save(buffer := io.BytesIO())
    found = cloud(buffer.getvalue())
    assert found.points.tolist() == [[1, 2], [3, 4]] and "'data' is read" in found.notes[0]


def test_oversized_tables_are_refused(monkeypatch):
    far = openpyxl.Workbook()
    far.active["A1"], far.active["ALL1000000"] = 1, 2
    far.save(buffer := io.BytesIO())
    with pytest.raises(mx.TooLargeError, match="1,000,000 rows of 1,000 cells"):
        read_file(buffer.getvalue())
    monkeypatch.setattr(mx.limits, "memory_mb", 1)
    with pytest.raises(mx.TooLargeError, match="30,000 rows"):
        read_file(b"1,2\n" * 30_000)
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/workbook.xml", " " * 10**6)
    with pytest.raises(mx.TooLargeError, match="unpacks"):
        read_file(buffer.getvalue())


def test_the_workbook_reader_waits_until_it_is_needed():
    script = (
        "import sys, momsos_explore as mx; mx.christoffel({'x': [1, 2]}, 1); print(*sys.modules)"
    )
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert not {"python_calamine", "pandas"} & set(loaded)


def test_random_tables_come_back_as_written():
    for seed in range(SEEDS):
        generator = np.random.default_rng(seed)
        shape = (int(generator.integers(4, 12)), int(generator.integers(2, 5)))
        numbers = (generator.normal(size=shape) * 10.0 ** generator.integers(0, 7, shape[1])).round(
            2
        )
        gaps = generator.random(shape) < 0.1
        gaps[-3:] = False
        marks = str.maketrans(
            dict(zip(",.", generator.choice([",.", ".,", " ,", "'."]), strict=True))
        )
        style = generator.choice([",.2f", ".2f"])
        rows = [[format(x, style).translate(marks) for x in row] for row in numbers]
        for i, j in np.argwhere(gaps):
            rows[i][j] = str(generator.choice(["NA", "n/a", "#REF!"]))
        rows.insert(0, [f"size {k}" for k in range(shape[1])])
        if generator.random() < 0.5:
            place = generator.integers(shape[1] + 1)
            for k, row in enumerate(rows):
                row.insert(place, f"Smith, J{k}" if k else "name")
        title = [["Report"], []][: generator.integers(3)]
        csv.writer(text := io.StringIO(), delimiter=generator.choice(list(",;\t|"))).writerows(
            title + rows
        )
        found, whole = cloud(text.getvalue()), ~gaps.any(axis=1)
        assert found.points.tolist() == numbers[whole].tolist(), text.getvalue()
        assert found.rows.tolist() == (np.flatnonzero(whole) + len(title) + 2).tolist()


def test_a_workbook_whose_index_points_before_its_start():
    data = bytearray(workbook([["a", "b"], [1, 2], [3, 4]]))
    data[-3] = 9  # The highest byte of the place of the archive's index.
    with pytest.raises(mx.InputError, match="could not be read"):
        cloud(bytes(data))


def test_random_damage_raises_only_input_errors():
    book, read = workbook([["a", "b"], [1, 2], [3, 4]]), 0
    for seed in range(SEEDS):
        generator = np.random.default_rng(seed)
        data = bytearray(book if seed % 4 == 0 else BIRDS.encode()[: generator.integers(1, 250)])
        for place in generator.integers(len(data), size=generator.integers(1, 12)):
            data[place] = generator.choice(list(b',;\t \n"#.-1e\xff'))
        try:
            read += np.isfinite(cloud(bytes(data)).points).all()
        except mx.InputError as error:
            assert str(error).endswith(".")
    assert read


def test_names_from_a_file_stay_text(tmp_path):
    (path := tmp_path / "x=1.csv").write_text(
        "<b>$x$,y,name\n0,0,<i>$\n1,0,<i>$\n0,1,<i>$\n9,9,<i>$"
    )
    result = mx.christoffel(str(path), 1)
    assert result.variables[0] == "<b>$x$" and result.plot(level=2)._repr_png_()
    figure = result.plot(backend="plotly", level=2)
    assert "<b>" not in figure.layout.xaxis.title.text and "<i>" not in str(figure.data)
    assert "<i>" not in result._repr_markdown_()

import csv
import os
import signal
import subprocess
import sys
import time

import pytest

import momsos_explore as mx
from momsos_explore.cli import main
from momsos_explore.gallery import comparison, report

QUICK = ["hess-5.2", "lasserre-table-1"]


def test_list(capsys):
    assert main(["figures", "--list", "hess-4.*"]) == 0
    assert [line.split()[0] for line in capsys.readouterr().out.splitlines()] == mx.gallery.ids(
        "hess-4.*"
    )


def test_files_and_reruns(tmp_path):
    assert main(["figures", *QUICK, "--out", str(tmp_path)]) == 0
    assert (tmp_path / "hess-5.2.pdf").read_bytes().startswith(b"%PDF")
    with (tmp_path / "lasserre-table-1.csv").open(newline="") as file:
        assert float(next(csv.DictReader(file))["Booth, SOS"]) == pytest.approx(69.81738)
    assert "$5$ & $69.8174$ & $56.6430$" in (tmp_path / "lasserre-table-1.tex").read_text()
    page = (tmp_path / "index.html").read_text("utf-8")
    assert page.count("data:image/png") == 2 and "<td>56.64<td>56.643039" in page
    assert "x^2 &lt;= 1" in page and "cvxopt" in page
    assert mx.gallery.write(tmp_path, *QUICK).kept == QUICK
    (tmp_path / "hess-5.2.png").unlink()
    assert mx.gallery.write(tmp_path, *QUICK).computed == QUICK[:1]
    (tmp_path / "lasserre-table-1.json").write_text('{"finger')
    assert mx.gallery.write(tmp_path, *QUICK).computed == QUICK[1:]
    assert mx.gallery.write(tmp_path, QUICK[0], force=True).computed == QUICK[:1]
    assert (tmp_path / "index.html").read_text("utf-8").count("data:image/png") == 2


def test_a_failure_does_not_stop_the_rest(tmp_path, monkeypatch, capsys):
    def failing(name):
        if name == QUICK[0]:
            raise RuntimeError("<b>no</b>")
        return mx.gallery.figure(name)

    monkeypatch.setattr(report, "figure", failing)
    assert main(["figures", *QUICK, "--out", str(tmp_path)]) == 1
    assert "1 computed, 0 kept, 1 failed" in capsys.readouterr().out
    assert "&lt;b&gt;no" in (tmp_path / "index.html").read_text("utf-8")


def test_an_unexplained_number_fails_every_run(tmp_path, monkeypatch, capsys):
    monkeypatch.setitem(comparison.printed_numbers()[QUICK[1]], "Booth, SOS, r = 5", "69.80")
    for _ in range(2):
        assert main(["figures", QUICK[1], "--out", str(tmp_path)]) == 1
        assert "printed 69.80, computed 69.817" in capsys.readouterr().err


@pytest.mark.parametrize(
    "arguments", [["hess-7.1"], ["--jobs", "0"], ["--out", "file"], ["--out", "."]]
)
def test_bad_arguments_lose_nothing(arguments, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("file", "index.html"):
        (tmp_path / name).write_text("mine")
    assert main(["figures", *arguments]) == 2
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine", "mine"]


@pytest.mark.skipif(os.name != "posix", reason="sends SIGINT to a process group")
@pytest.mark.parametrize("jobs", ["1", "2"])
def test_ctrl_c_keeps_what_is_done(jobs, tmp_path):
    command = [sys.executable, "-m", "momsos_explore.cli", "figures", "hess-2.1", "hess-2.13"]
    with subprocess.Popen(
        [*command, "--out", tmp_path, "--jobs", jobs],
        stderr=subprocess.PIPE,
        start_new_session=True,
        # A background job inherits an ignored SIGINT.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        while not (tmp_path / "hess-2.1.json").exists() and process.poll() is None:
            time.sleep(0.05)
        time.sleep(0.5)
        os.killpg(process.pid, signal.SIGINT)
        errors = process.communicate()[1].decode()
    assert process.returncode == 130 and "Traceback" not in errors
    assert mx.gallery.write(tmp_path, "hess-2.1").kept == ["hess-2.1"]
    assert not list(tmp_path.glob("hess-2.13*"))

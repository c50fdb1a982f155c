"""The ``momsos-explore`` command."""

from __future__ import annotations

import argparse
import os
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

from . import __version__
from .course.files import FIRST_LESSON, copy_course
from .errors import InputError


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="momsos-explore", description="Teach and explore the Moment-SOS hierarchy."
    )
    parser.add_argument("--version", action="version", version=__version__)
    commands = parser.add_subparsers(dest="command", required=True)
    lab = commands.add_parser(
        "lab",
        help="copy the course to a folder and open it in JupyterLab",
        description="Copy the lessons that DIR lacks, and start JupyterLab there.",
        epilog="Other options go to JupyterLab; write them after DIR, as in --port=9000.",
        allow_abbrev=False,
    )
    lab.add_argument(
        "folder", nargs="?", default="momsos-course", metavar="DIR", help="default: %(default)s"
    )
    lab.add_argument("--copy-only", action="store_true", help="do not start JupyterLab")
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    parser = _parser()
    options, for_jupyter = parser.parse_known_args(arguments)
    if for_jupyter and (options.copy_only or not for_jupyter[0].startswith("-")):
        parser.error(f"unrecognized arguments: {' '.join(for_jupyter)}")
    folder = Path(options.folder).expanduser().resolve()
    try:
        copied, kept = copy_course(folder)
    except InputError as error:
        print(f"momsos-explore: {error}", file=sys.stderr)
        return 2
    print(f"{folder}: {len(copied)} lessons copied, {len(kept)} left as they were.", flush=True)
    return 0 if options.copy_only else _start_jupyter(folder, for_jupyter)


def _start_jupyter(folder: Path, arguments: Sequence[str]) -> int:
    command = [sys.executable, "-m", "jupyterlab", f"--LabApp.default_url=/lab/tree/{FIRST_LESSON}"]
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        command.append("--allow-root")
    os.chdir(folder)
    if os.name == "posix":
        # JupyterLab takes over this process, so that signals reach it.
        os.execv(sys.executable, [*command, *arguments])
    try:
        return subprocess.call([*command, *arguments])
    except KeyboardInterrupt:
        return 130


if __name__ == "__main__":
    sys.exit(main())

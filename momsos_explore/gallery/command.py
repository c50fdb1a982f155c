"""``momsos-explore figures``."""

from __future__ import annotations

import multiprocessing
import signal
import sys
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor, ProcessPoolExecutor
from contextlib import contextmanager

from .catalogue import caption, ids
from .report import write


def list_figures(patterns: Sequence[str]) -> int:
    for name in ids(*patterns):
        print(f"{name:23} {caption(name).split('. ')[0].rstrip('.')}")
    return 0


def write_figures(out: str, patterns: Sequence[str], jobs: int, force: bool) -> int:
    try:
        with _workers(min(jobs, len(ids(*patterns)))) as executor:
            report = write(out, *patterns, executor=executor, force=force, progress=True)
    except KeyboardInterrupt:
        print("Stopped. Run it again, without --force, to do what is missing.", file=sys.stderr)
        return 130
    for name, message in report.failures.items():
        print(f"{name} failed. {message}", file=sys.stderr)
    for name, rows in report.unexplained.items():
        for row in rows:
            values = f"printed {row.printed}, computed {row.computed:.8g}"
            print(f"{name}, {row.quantity}: {values}, unexplained.", file=sys.stderr)
    counts = f"{len(report.computed)} computed, {len(report.kept)} kept"
    print(f"{report.index}: {counts}, {len(report.failures)} failed.")
    return 0 if report.ok else 1


@contextmanager
def _workers(count: int) -> Iterator[Executor | None]:
    """Workers ignore Ctrl-C, which would print a traceback each. They are ended from here."""
    if count == 1:
        yield None
        return
    context, others = multiprocessing.get_context("spawn"), set(multiprocessing.active_children())
    pool = ProcessPoolExecutor(count, context, signal.signal, (signal.SIGINT, signal.SIG_IGN))
    try:
        yield pool
    except BaseException:
        for worker in set(multiprocessing.active_children()) - others:
            worker.terminate()
        raise
    finally:
        pool.shutdown(cancel_futures=True)

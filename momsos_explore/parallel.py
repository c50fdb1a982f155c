"""Runs independent jobs here, or on a user's executor."""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterable
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import closing
from dataclasses import asdict
from typing import Any, TypeVar

from .errors import Cancelled, InputError, brief
from .progress import report
from .settings import limits

Job = TypeVar("Job")
Answer = TypeVar("Answer")


def read_executor(executor: Any) -> Any:
    """A Dask client's own futures are not those of the standard library."""
    executor = executor.get_executor() if hasattr(executor, "get_executor") else executor
    if executor is not None and (isinstance(executor, type) or not hasattr(executor, "submit")):
        raise InputError(
            "executor must be a concurrent.futures executor, such as ProcessPoolExecutor(2), or a "
            f"Dask client; got {brief(executor)}."
        )
    return executor


def as_finished(
    work: Callable[[Job], Answer], jobs: Iterable[Job], executor: Any
) -> Generator[tuple[Job, Answer | Exception], None, None]:
    """Each job with its answer or its error. Closing the iterator cancels those not yet started."""
    if executor is None:
        for job in jobs:
            yield job, _answer_or_error(work, job)
        return
    pending: dict[Future[Answer], Job] = {}
    try:
        for job in jobs:
            pending[executor.submit(_within_limits, work, job, asdict(limits))] = job
        while pending:
            report("waiting for the executor")
            for future in wait(pending, 0.2, FIRST_COMPLETED).done:
                yield pending.pop(future), _answer_or_error(Future.result, future)
    finally:
        for future in pending:
            future.cancel()


def _answer_or_error(work: Callable[[Any], Answer], job: Any) -> Answer | Exception:
    try:
        return work(job)
    except Cancelled:
        raise
    except Exception as error:
        return error


def _within_limits(work: Callable[[Job], Answer], job: Job, wanted: dict[str, float]) -> Answer:
    """Another process starts with the default limits, not with the caller's."""
    for name, value in wanted.items():
        setattr(limits, name, value)
    return work(job)


def in_order(work: Callable[[Job], Answer], jobs: Iterable[Job], executor: Any) -> list[Answer]:
    """The answers in the order of `jobs`. The first error is raised."""
    wanted, answers = list(jobs), {}
    with closing(as_finished(work, dict.fromkeys(wanted), executor)) as outcomes:
        for job, answer in outcomes:
            if isinstance(answer, Exception):
                raise answer
            answers[job] = answer
    return [answers[job] for job in wanted]

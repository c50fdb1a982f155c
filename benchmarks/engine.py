"""The import, the parser, and the share of a solve that is spent outside CVXOPT."""

import statistics
import subprocess
import sys
import time
from functools import partial
from typing import Any
from unittest.mock import patch

import numpy as np
import sympy
from cvxopt import solvers

import momsos_explore as mx
from momsos_explore.sdp.newton.kkt import KktSolver

from .peers.contestant import clock, forget
from .peers.problems import Problem, dense_text, other_kinds, six_problems

REPEATS = 7


def import_seconds(module: str) -> float:
    script = (
        f"import time; t = time.process_time(); import {module}; print(time.process_time() - t)"
    )
    runs = (subprocess.check_output([sys.executable, "-c", script]) for _ in range(REPEATS))
    return statistics.median(map(float, runs))


def seconds(work: Any, fresh: bool = True) -> float:
    if fresh:
        forget()
    start = clock()
    work()
    return clock() - start


def timed(function: Any, spent: list[float]) -> Any:
    def call(*arguments: Any, **options: Any) -> Any:
        start = time.process_time()
        try:
            return function(*arguments, **options)
        finally:
            spent.append(time.process_time() - start)

    return call


def shares(problem: Problem, step: int | None = None) -> tuple[float, float]:
    """Those of the time outside the solver, and in CVXOPT's own code. PICOS counts as outside.

    A slider's `step` scales a term of the objective, after a solve of the problem as it stands.
    """
    inside, newton, factor = [], [], KktSolver.factor
    timed_factor = timed(lambda *arguments: timed(factor(*arguments), newton), newton)

    f, sparsity = problem.f, "correlative" if problem.cliques else None
    solve = partial(mx.minimize, domain=problem.domain, order=problem.order, sparsity=sparsity)
    if step is not None:
        solve(f)
        p = mx.polynomial(f)
        top = max(p.terms, key=sum)
        f += f" + ({mx.Polynomial({top: p.terms[top] * (step + 1) / 100}, p.variables)})"
    with (
        patch.object(solvers, "conelp", timed(solvers.conelp, inside)),
        patch.object(KktSolver, "factor", timed_factor),
    ):
        total = seconds(partial(solve, f), step is None)
    assert inside and newton
    return 1 - sum(inside) / total, (sum(inside) - sum(newton)) / total


def main() -> None:
    ours, numpy = import_seconds("momsos_explore"), import_seconds("numpy")
    print(f"The import takes {ours:.2f} s, {ours / numpy:.1f} times NumPy's alone.")
    text, _ = dense_text(10, 4)
    parsing = statistics.median(seconds(partial(mx.polynomial, text)) for _ in range(REPEATS))
    python = str(mx.polynomial(text).to_sympy())
    sympy.core.cache.clear_cache()
    theirs = seconds(lambda: sympy.Poly(sympy.sympify(python)))
    count = len(mx.polynomial(text).terms)
    print(f"{count} terms are read in {parsing:.3f} s, {theirs / parsing:.0f} times SymPy's speed.")
    print("\n| problem | CVXOPT's own code | Newton systems | outside | outside, under a slider |")
    print("| --- " * 5 + "|")
    for problem in [*six_problems(), *(p for p in other_kinds() if isinstance(p, Problem))]:
        outside, own = np.median([shares(problem) for _ in range(REPEATS)], axis=0)
        moved = statistics.median(shares(problem, step)[0] for step in range(REPEATS))
        cells = (f"{share:.0%} |" for share in (own, 1 - own - outside, outside, moved))
        print(f"| {problem.title} |", *cells, flush=True)


if __name__ == "__main__":
    main()

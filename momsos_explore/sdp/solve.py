"""The way there and back: eliminate, presolve, solve, judge, and restore what was removed."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ..algebra.numbers.arrays import EPSILON, NOISE, Array
from ..algebra.numbers.coefficients import to_float
from ..algebra.numbers.echelon import CONSTANT, Echelon, fraction, rational
from .options import Options
from .presolve import Dependence, Pruning, find_dependence, nonzero_rows, prune_forced_zeros
from .program import MatrixProgram, Symmetries
from .status import Status
from .workspace import Workspace

if TYPE_CHECKING:
    from .numeric import Verdict

# What the solver is asked for: well below `OPTIMAL_ERROR`, and at most what floats can deliver.
DEFAULT_ACCURACY, FINEST_ACCURACY = 1e-9, NOISE
# An eigenvalue that is negative by less than this share of the largest is rounding.
EIGENVALUE_NOISE = 1e-14
_MANY_BLOCKS = 300


@dataclass(frozen=True)
class Solution:
    """The answer to a `MatrixProgram`, in its own unknowns and blocks.

    Attributes
    ----------
    status
        `unbounded` means that the dual has no solution; the program may still be infeasible.
    proved
        Whether `unbounded` or `infeasible` was decided in exact arithmetic.
    values
        A solution of the reduced program, in which the unknowns left out are 0.
    determined
        Those of `values` that the reduced program leaves no arbitrary choice in.
    grams
        The dual matrix of each block: a certificate of the bound, or of infeasibility.
    rows
        The rows of each block that reached the solver.
    obstacle
        The unknown whose equation no dual solution can meet, if the presolve found one.
    """

    status: Status
    proved: bool = False
    primal: float = math.nan
    dual: float = math.nan
    error: float = math.inf
    values: dict[int, float] = field(default_factory=dict)
    determined: dict[int, float] = field(default_factory=dict)
    grams: Sequence[Array] = ()
    rows: Sequence[Array] = ()
    unknowns: int = 0
    obstacle: int | None = None
    complaint: str = ""


class Reduction(NamedTuple):
    """A program after elimination and presolve, with what it takes to map an answer back."""

    program: MatrixProgram
    columns: list[int]
    rows: list[Array]
    equations: Echelon
    dependence: Dependence
    workspace: Workspace

    @property
    def offset(self) -> float:
        return to_float(fraction(self.program.objective.get(CONSTANT, rational(0))))


def reduce(
    program: MatrixProgram, options: Options, workspace: Workspace | None = None
) -> Reduction | Solution:
    """A `Solution` if the reductions decide the program.

    A `workspace` serves programs that differ only in their objectives.
    """
    solved, workspace = (workspace or Workspace()).step(
        "eliminate", options.eliminate, partial(_eliminated, program, options)
    )
    if solved is None:
        return Solution(Status.INFEASIBLE, proved=not program.noise)
    equations, plain = solved
    objective = (
        equations.reduce(program.objective.items()) if equations.rules else program.objective
    )
    plain = replace(plain, objective=objective)

    def pruned() -> tuple[Pruning, MatrixProgram]:
        pruning = prune_forced_zeros(plain) if options.presolve else Pruning(nonzero_rows(plain))
        return pruning, plain.restricted(pruning.rows).without_empty_blocks()

    # Of the objective, the presolve sees only which unknowns it holds, and their signs.
    signs = {column: c > 0 for column, c in objective.items()}
    (pruning, smaller), _ = workspace.step("prune", (options.presolve, signs), pruned)
    if pruning.obstacle is not None:
        return Solution(Status.UNBOUNDED, proved=True, obstacle=pruning.obstacle)
    rows = [own.tobytes() for own in pruning.rows]
    held, workspace = workspace.step("rows", rows, smaller.columns)
    smaller = replace(smaller, objective=objective)
    dependence = find_dependence(smaller)
    if dependence.descent:
        return Solution(Status.UNBOUNDED, proved=True, obstacle=next(iter(dependence.descent)))
    columns = sorted(held - dependence.spare)
    if len(smaller.blocks) > _MANY_BLOCKS:
        # A block whose unknowns stand together costs PICOS less; see `picos_model.py`.
        met = (k for block in smaller.blocks for form in block.forms for k in form)
        columns = list(filter(set(columns).__contains__, dict.fromkeys([*met, *columns])))
    return Reduction(smaller, columns, pruning.rows, equations, dependence, workspace)


def _eliminated(program: MatrixProgram, options: Options) -> tuple[Echelon, MatrixProgram] | None:
    """None if the equations contradict each other."""
    equations, program = Echelon(noise=program.noise), replace(program, objective={})
    if not options.eliminate:
        return equations, program
    if any(equations.add(equation.items()) for equation in program.equations):
        return None
    return equations, program.substituted(equations)


def solve(
    program: MatrixProgram,
    options: Options,
    accuracy: float = DEFAULT_ACCURACY,
    workspace: Workspace | None = None,
    symmetries: Callable[[], Symmetries | None] = lambda: None,
) -> Solution:
    """The `symmetries` are asked for only if the program is large enough to gain by them."""
    if isinstance(reduction := reduce(program, options, workspace), Solution):
        return reduction
    _, columns, rows, equations, dependence, _ = reduction
    verdict, complaint = _best_verdict(reduction, options.solver, accuracy, symmetries)

    values, determined = {}, {}
    if verdict.x is not None:
        values = dict(zip(columns, verdict.x.tolist(), strict=True))
        determined = {k: v for k, v in values.items() if k not in dependence.undetermined}
        for pivot, rule in equations.rules.items():
            values[pivot] = sum(
                float(c) * (1 if k == CONSTANT else values.get(k, 0)) for k, c in rule.items()
            )
            if all(k == CONSTANT or k in determined for k in rule):
                determined[pivot] = values[pivot]
    grams = [] if verdict.grams is None else program.padded(rows, verdict.grams)
    offset = reduction.offset
    return Solution(
        verdict.status,
        primal=verdict.primal + offset,
        dual=verdict.dual + offset,
        error=verdict.error + 2 * EPSILON * abs(offset),
        values=values,
        determined=determined,
        grams=grams,
        rows=rows,
        unknowns=len(columns),
        complaint=complaint,
    )


def _best_verdict(
    reduction: Reduction, solver: str, accuracy: float, symmetries: Callable[[], Symmetries | None]
) -> tuple[Verdict, str]:
    # SciPy and PICOS take most of a second to load, so they wait for the first solve.
    from . import merging
    from .backend import solve_numeric
    from .numeric import Iterate, NumericProgram, Verdict, judge

    program, columns = reduction.program, reduction.columns
    try:
        numeric, workspace = reduction.workspace.step(
            "floats", columns, partial(NumericProgram.of, program, columns)
        )
        cost = np.array([float(program.objective.get(column, 0)) for column in columns])
    except OverflowError:
        return Verdict(Status.FAILED), "a coefficient is beyond the range of floating point"
    size = float(np.abs(cost).max(initial=0)) or 1.0
    if not columns:
        # Nothing is left to choose: the blocks are PSD, or their negative parts prove not.
        spectra = [np.linalg.eigh(block.square(np.zeros(0))) for block in numeric.blocks]
        grams = [(v * (w < -EIGENVALUE_NOISE * np.abs(w).max())) @ v.T for w, v in spectra]
        pairs = zip(grams, numeric.blocks, strict=True)
        if (deficit := -sum(gram.ravel() @ block.offset for gram, block in pairs)) > 0:
            return Verdict(Status.INFEASIBLE, grams=[gram / deficit for gram in grams]), ""
        return judge(numeric, Iterate(np.zeros(0), grams)), ""

    # Eliminating equalities can leave an objective far smaller than it was written.
    size = min(size, 1.0)
    numeric = numeric.with_cost(cost / size)
    if merging.pays(numeric) and (found := symmetries()):
        merged = merging.solve_merged(numeric, columns, found, solver, accuracy, workspace)
        if merged is not None:
            return merged.scaled(size), ""
    best, complaint = solve_numeric(numeric, solver, accuracy, workspace)
    return best.scaled(size) if best.status.has_value else best, complaint

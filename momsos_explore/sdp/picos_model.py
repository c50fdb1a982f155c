"""A program as a PICOS problem, and the way back from its solution."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from functools import lru_cache
from types import SimpleNamespace
from typing import Any

import cvxopt
import numpy as np
import picos
from picos.constraints import DummyConstraint, LMIConstraint
from picos.expressions import AffineExpression as _Expression
from picos.solvers import CVXOPTSolver

from ..algebra.numbers.arrays import Array
from ..errors import InputError, brief
from .numeric import AffineMap, Iterate, NumericProgram

_MANY_ENTRIES = 2000
# PICOS keeps a pointer for each unknown of each variable that a block holds, and visits every
# variable for every block. Past this many pointers, a few variables cost less than one.
_MANY_POINTERS, _PIECES = 1_000_000, 8


def check_solver(name: object) -> None:
    problem = picos.Problem()
    problem.add_constraint(picos.SymmetricVariable("X", 2) >> 0)
    usable = [
        solver
        for solver in picos.available_solvers()
        if picos.solvers.get_solver(solver).supports(problem.footprint)
    ]
    if not isinstance(name, str) or name not in usable:
        raise InputError(
            f"{brief(name)} is not an installed solver for semidefinite programs. "
            f"Use one of: {', '.join(usable)}."
        )


@lru_cache(maxsize=32)
def _mirrored(side: int) -> Array:
    """For each entry of a matrix, the flat place of its twin in the upper triangle."""
    places = np.arange(side**2).reshape(side, side)
    return np.minimum(places, places.T)


def _rows(matrix: Any) -> Array:
    return np.repeat(np.arange(matrix.shape[0]), np.diff(matrix.indptr))


def _sparse(values: Array, rows: Array, columns: Array, shape: tuple[int, int]) -> Any:
    # From triplets, CVXOPT takes time that grows with the square of a column's length.
    if len(values) <= max(_MANY_ENTRIES, math.prod(shape) / 4):
        return cvxopt.spmatrix(values, rows, columns, shape, "d")
    dense = np.zeros(shape, order="F")
    dense[rows, columns] = values
    return cvxopt.sparse(cvxopt.matrix(dense))


class _Symmetric(_Expression):
    """A block. It is symmetric by construction, which PICOS would take long to confirm."""

    hermitian = True

    def __sub__(self, other: Any) -> Any:
        return self if getattr(other, "is0", False) else super().__sub__(other)


class _Stacked:
    """CVXOPT's G for each block: iteration gives their sizes, and the last holds all the rows."""

    def __init__(self, blocks: Sequence[AffineMap], whole: Any) -> None:
        self._blocks = blocks
        self._whole = _sparse(-whole.data, _rows(whole), whole.indices.astype(int), whole.shape)
        self._nothing = cvxopt.matrix(0.0, (0, whole.shape[1]))

    def __iter__(self) -> Iterator[Any]:
        return (SimpleNamespace(size=block.matrix.shape) for block in self._blocks)

    def __getitem__(self, number: int) -> Any:
        return self._whole if number == len(self._blocks) - 1 else self._nothing


class _Unrefined(CVXOPTSolver):
    """`newton/kkt.py` refines its own solves, but PICOS has no option to tell CVXOPT so."""

    def _handle_unsupported_options(self, *names: str) -> None:
        super()._handle_unsupported_options(*names)
        cvxopt.solvers.options["refinement"] = 0

    def execute(self) -> Any:
        try:
            return super().execute()
        finally:
            cvxopt.solvers.options.pop("refinement", None)


class _AllBlocksAtOnce(_Unrefined):
    """PICOS's interface copies all earlier blocks for each one, at a cost of their square."""

    def __init__(self, problem: Any, blocks: Sequence[AffineMap]) -> None:
        super().__init__(problem)
        self._blocks = blocks

    def _import_lmi_constraint(self, constraint: Any) -> None:
        if not self.int["hs"]:
            whole = AffineMap.stacked(self._blocks)
            self.int["Gs"] = _Stacked(self._blocks, whole.matrix)
            self.int["hs"] = [cvxopt.matrix(0.0, (0, 1))] * len(self._blocks)
            self.int["hs"][-1] = cvxopt.matrix(whole.offset)


class Model:
    """The PICOS problem: one vector of the scalar blocks, then one expression a matrix block."""

    def __init__(
        self, program: NumericProgram, offset: float = 0, sense: str = "min", split: bool = False
    ) -> None:
        """For a maximum, the objective is minus the program's. `split` allows several variables."""
        self.program, count = program, len(program.cost)
        single = [block for block in program.blocks if block.side == 1]
        self.matrices = [block for block in program.blocks if block.side > 1]
        self.scalars = AffineMap.stacked(
            single or [AffineMap.of([], dict.fromkeys(range(count), 0))]
        )
        self.problem = picos.Problem()
        pieces = _PIECES if split and count * len(self.matrices) > _MANY_POINTERS else 1
        self._width = -(-count // pieces)
        self._variables = [
            picos.RealVariable(f"y{k}" if pieces > 1 else "y", min(self._width, count - start))
            for k, start in enumerate(range(0, count, self._width))
        ]
        if pieces > 1:
            # PICOS numbers the columns as it meets the variables, and an objective may lack some.
            self.problem.add_constraint(DummyConstraint(picos.sum([y[0] for y in self._variables])))
        self.set_objective(program.cost, offset, sense)
        self._cones = []
        if single:
            self._cones.append(self._expression("scalars", self.scalars, (len(single), 1)) >= 0)
        zeros = {side: _Expression("0", (side, side)) for side in {b.side for b in self.matrices}}
        for number, block in enumerate(self.matrices):
            matrix = self._expression(f"M{number}", block, (block.side,) * 2, _Symmetric)
            self._cones.append(LMIConstraint(matrix, LMIConstraint.GE, zeros[block.side]))
        self._equations = []
        if count := len(program.equations.offset):
            self._equations = [self._expression("equations", program.equations, (count, 1)) == 0]
        for constraint in (*self._cones, *self._equations):
            self.problem.add_constraint(constraint)

    def set_objective(self, cost: Array, offset: float = 0, sense: str = "min") -> None:
        sign, cuts = 1.0 if sense == "min" else -1.0, range(self._width, len(cost), self._width)
        parts = map(cvxopt.matrix, np.split(sign * cost[None], cuts, axis=1))
        coefficients = {(): cvxopt.matrix(sign * offset)} | dict(
            zip(self._variables, parts, strict=True)
        )
        self.problem.set_objective(sense, _Expression("objective", (1, 1), coefficients))

    def _expression(
        self, name: str, affine: AffineMap, shape: tuple[int, int], kind: Any = _Expression
    ) -> Any:
        matrix, height = affine.matrix.tocsr(), len(affine.offset)
        rows = _rows(matrix)
        pieces, columns = np.divmod(matrix.indices.astype(int), self._width)
        coefficients = {(): cvxopt.matrix(affine.offset)}
        for k in set(pieces.tolist()) if self._variables[1:] else [0]:
            y, own = self._variables[k], pieces == k
            coefficients[y] = _sparse(matrix.data[own], rows[own], columns[own], (height, y.dim))
        return kind(name, shape, coefficients)

    def solve(self, solver: str, **options: Any) -> Any:
        options |= {"solver": solver, "primals": None, "duals": None, "verbosity": 0}
        if solver != "cvxopt":
            return self.problem.solve(**options, apply_solution=False)
        # CVXOPT takes the problem as it stands, so PICOS need not search for reformulations.
        self.problem.options.update(**options)
        if self._variables[1:]:
            return _AllBlocksAtOnce(self.problem, self.matrices).execute()
        return _Unrefined(self.problem).execute()

    def iterate(self, x: Array | None, y: Array | None, z: Array | None) -> Iterate:
        """From vectors in CVXOPT's layout, where only one triangle of each matrix counts."""
        if z is None:
            return Iterate(x, None)
        grams = []
        scalar, start = 0, len(self.scalars.offset)
        for block in self.program.blocks:
            if block.side == 1:
                grams.append(z[scalar].reshape(1, 1))
                scalar += 1
            else:
                grams.append(z[start + _mirrored(block.side)])
                start += block.side**2
        return Iterate(x, grams, None if y is None else -y)

    def read(self, solution: Any) -> Iterate:
        def vector(parts: list[Any]) -> Array | None:
            if not parts or any(part is None for part in parts):
                return None
            return np.concatenate([np.array(cvxopt.matrix(p), float).ravel("F") for p in parts])

        primals, duals = solution.primals or {}, solution.duals or {}
        y = vector([duals.get(constraint) for constraint in self._equations])
        z = vector([duals.get(constraint) for constraint in self._cones])
        return self.iterate(
            vector(list(map(primals.get, self._variables))), None if y is None else -y, z
        )

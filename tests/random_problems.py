"""Seeded random problems in awkward units, with a brute-force oracle that shares no code."""

from dataclasses import dataclass
from fractions import Fraction
from itertools import product

import numpy as np
from scipy.optimize import minimize

KINDS = ["ball", "box", "linear box", "ring", "cut ball", "sphere", "cube", "free", "half", "wide"]


def random_terms(rng, count, degree, density=0.7, even=False):
    exponents = [e for e in product(range(degree + 1), repeat=count) if sum(e) <= degree]
    exponents = [e for e in exponents if not (even and sum(e) % 2)]
    return {e: int(rng.integers(-9, 10)) for e in exponents if rng.random() < density}


def values(terms, points):
    zero = np.zeros(len(points))
    return sum((float(c) * np.prod(points**e, axis=1) for e, c in terms.items()), zero)


@dataclass
class RandomProblem:
    """f(x) = factor * base(u) + offset, where x = shift + unit * u."""

    kind: str
    base: dict
    inequalities: list
    equalities: list
    shift: list
    unit: list
    factor: Fraction
    offset: Fraction
    extra_order: int

    def _text(self, terms, factor=1):
        pairs = enumerate(zip(self.shift, self.unit, strict=True))
        u = [f"((x{i} - ({a}))/({b}))" for i, (a, b) in pairs]
        monomials = [
            "*".join([f"({c})", *(f"{name}^{k}" for name, k in zip(u, e, strict=True))])
            for e, c in terms.items()
        ]
        return f"({factor})*({' + '.join(monomials or ['0'])})"

    @property
    def f(self):
        unused = "".join(f" + 0*x{i}" for i in range(len(self.shift)))
        return f"{self._text(self.base, self.factor)} + ({self.offset}){unused}"

    @property
    def constraints(self):
        return [f"{self._text(g, 1 / self.factor)} >= 0" for g in self.inequalities] + [
            f"{self._text(h, self.factor)} = 0" for h in self.equalities
        ]

    @property
    def order(self):
        parts = [self.base, *self.inequalities, *self.equalities]
        degree = max(sum(e) for p in parts for e in [*p, (1,)])
        return (degree + 1) // 2 + self.extra_order

    def local(self, points):
        rows = [zip(point, self.shift, self.unit, strict=True) for point in points]
        return np.array([[float((Fraction(x) - a) / b) for x, a, b in row] for row in rows])

    def in_base_units(self, value):
        return float((Fraction(value) - self.offset) / self.factor)

    def violation(self, points):
        misses = [-values(g, points) for g in self.inequalities]
        misses += [np.abs(values(h, points)) for h in self.equalities]
        return np.max([np.zeros(len(points)), *misses], axis=0)

    def least_feasible_value(self):
        """The base objective at the best feasible point from a grid and SciPy's local solver."""
        count = len(self.shift)
        reach = 6 if self.kind in ("free", "half", "wide") else 1
        ticks = np.linspace(-reach, reach, {1: 2001, 2: 121, 3: 31}[count])
        points = np.array(list(product(ticks, repeat=count)))
        if self.kind == "sphere":
            points = points[points.any(axis=1)]
            points /= np.linalg.norm(points, axis=1, keepdims=True)
        points = points[self.violation(points) <= 1e-15]
        if not len(points):
            return np.inf
        constraints = [
            {"type": kind, "fun": lambda u, p=p: values(p, u[None])}
            for kind, group in (("ineq", self.inequalities), ("eq", self.equalities))
            for p in group
        ]
        starts = points[np.argsort(values(self.base, points))[:3]]
        with np.errstate(all="ignore"):
            polished = [
                minimize(
                    lambda u: values(self.base, u[None])[0], u, constraints=constraints, tol=1e-14
                ).x
                for u in starts
            ]
            points = np.vstack([starts, polished])
            points = points[(self.violation(points) <= 1e-13) & (np.abs(points).max(axis=1) < 1e6)]
        return values(self.base, points).min()


def random_problem(seed):
    rng = np.random.default_rng(seed)
    kind = KINDS[seed % len(KINDS)]
    count = int(rng.integers(1, 4))
    degree = int(rng.integers(2, 7 if count < 3 else 5))
    origin, axes = (0,) * count, [tuple(row) for row in np.eye(count, dtype=int).tolist()]
    squares = [tuple(2 * k for k in e) for e in axes]
    ball = {origin: 1} | dict.fromkeys(squares, -1)
    base = random_terms(rng, count, degree, rng.choice([0.3, 0.8]), even=rng.random() < 0.3)
    if kind == "wide" or (kind in ("free", "half") and rng.random() < 0.75):
        top = degree + 2 - degree % 2 if count < 3 else 4
        base = {e: c for e, c in base.items() if sum(e) < top}
        base |= {tuple(top * k for k in e): int(rng.integers(2, 9)) for e in axes}
    inequalities = {
        "ball": [ball],
        "box": [{origin: 1, e: -1} for e in squares],
        "linear box": [{origin: 1, e: sign} for e in axes for sign in (1, -1)],
        "ring": [ball, {origin: -1} | dict.fromkeys(squares, 4)],
        "cut ball": [ball, random_terms(rng, count, 3)],
        "half": [{axes[0]: 1}, random_terms(rng, count, 2) | {origin: 5}],
        "wide": [ball | {origin: 10 ** int(rng.integers(2, 7))}],
    }.get(kind, [])
    equalities = {"sphere": [ball], "cube": [{origin: 1, e: -1} for e in squares]}.get(kind, [])

    def magnitude():
        return Fraction(f"{10 ** rng.uniform(-4, 4):.2g}")

    def signed():
        return int(rng.integers(-1, 2)) * magnitude()

    shift, unit = [signed() for _ in axes], [magnitude() for _ in axes]
    extra_order = int(rng.integers(0, 2))
    return RandomProblem(
        kind, base, inequalities, equalities, shift, unit, magnitude(), signed(), extra_order
    )

"""A monic polynomial whose coefficients depend on parameters."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

import flint
import numpy as np

from ..algebra import terms as arithmetic
from ..algebra.coefficients import simplest_near, to_fraction
from ..algebra.domain import Domain, DomainLike, read_together
from ..algebra.echelon import fraction, rational
from ..algebra.evaluation import Array, FloatPolynomials
from ..algebra.names import read_names
from ..algebra.polynomial import Polynomial, as_polynomial, terms_in
from ..algebra.terms import Terms
from ..errors import InputError, TooLargeError, blame
from .matrices import characteristic, matrix_rows
from .parameters import Parameters

_MOST_PARAMETERS = 8
_HIGHEST_DEGREE = 30


@dataclass(frozen=True, eq=False)
class Family:
    """`terms` are monic, in the local parameters and then the variable.

    `polynomial` is the user's, with the variable last.
    """

    polynomial: Polynomial
    parameters: Parameters
    terms: Terms

    @classmethod
    def read(cls, p: Any, domain: DomainLike, variable: Any) -> Family:
        if variable is None:
            with blame("p"):
                names = () if matrix_rows(p) is not None else as_polynomial(p).variables
            variable = "z" if "z" in names and "s" not in names else "s"
        with blame("variable"):
            if len(names := read_names(variable)) != 1:
                raise InputError('variable is one name, such as "s".')
        s = names[0]
        with blame("domain"):
            if s in (given := Domain(domain)).variables:
                raise InputError(f"The domain is for the parameters, so leave {s} out of it.")
        try:
            if (rows := matrix_rows(p)) is not None:
                p = characteristic(rows, s, given.variables)
            region, (read,) = read_together([Domain(variables=s), given], p=p)
            names = tuple(name for name in region.variables if name != s)
            names = names or ("q" if s != "q" else "t",)
            read = Polynomial(terms_in(read, (*names, s)), (*names, s))
            monic = _monic(read)
        except InputError as error:
            error.argument = "p"
            raise
        parameters = Parameters(Domain(given, variables=names))
        frame = parameters.frame
        local = arithmetic.substitute_affine(
            monic, [*frame.centre, Fraction(0)], [*frame.radius, Fraction(1)]
        )
        return cls(read, parameters, local)

    @property
    def variable(self) -> str:
        return self.polynomial.variables[-1]

    @property
    def degree(self) -> int:
        return max(exponent[-1] for exponent in self.terms)

    @cached_property
    def simple(self) -> Family:
        """The same roots, each once. A repeated factor has no certificate, and blurs its roots."""
        p = self._flint()
        terms = {
            tuple(map(int, e)): fraction(c)
            for e, c in (p / p.gcd(p.derivative(self.parameters.count))).terms()
        }
        return self if len(terms) == len(self.terms) and terms == self.terms else self._with(terms)

    @cached_property
    def derivative(self) -> Family:
        return self._with({(*e[:-1], e[-1] - 1): c * e[-1] for e, c in self.terms.items() if e[-1]})

    def _with(self, terms: Terms) -> Family:
        lead = terms[max(terms, key=lambda exponent: exponent[-1])]
        return Family(self.polynomial, self.parameters, arithmetic.scaled(terms, 1 / lead))

    def _flint(self) -> Any:
        ring = flint.fmpq_mpoly_ctx.get(("x", self.parameters.count + 1))
        return ring.from_dict({e: rational(c) for e, c in self.terms.items()})

    def coefficients(self, centre: Fraction, radius: Fraction) -> list[Terms]:
        """Those of the monic polynomial in (s - centre) / radius, from the highest power down."""
        zeros, ones = [Fraction(0)] * self.parameters.count, [Fraction(1)] * self.parameters.count
        moved = arithmetic.substitute_affine(self.terms, [*zeros, centre], [*ones, radius])
        lead = radius**self.degree
        return [
            {e[:-1]: c / lead for e, c in moved.items() if e[-1] == k}
            for k in range(self.degree, -1, -1)
        ]

    @cached_property
    def _centred(self) -> tuple[float, float, FloatPolynomials]:
        """Around the mean of the roots, and in units of Fujiwara's bound on their size."""
        origin, second = (
            (0,) * self.parameters.count,
            self.coefficients(Fraction(0), Fraction(1))[1],
        )
        centre = Fraction(float(-second.get(origin, 0) / self.degree))
        sizes = [sum(map(abs, c.values())) for c in self.coefficients(centre, Fraction(1))]
        logs = [
            (math.log2(x.numerator) - math.log2(x.denominator)) / k
            for k, x in enumerate(sizes)
            if k and x
        ]
        if abs(power := math.ceil(max(logs, default=0))) > 500:
            raise InputError("These roots are past floating point. Change the unit of time.")
        scaled = self.coefficients(centre, Fraction(2) ** power)[1:]
        return float(centre), 2.0**power, FloatPolynomials(scaled, self.parameters.count)

    def roots(self, local: Array) -> Array:
        """A row of complex roots for each local point."""
        centre, radius, coefficients = self._centred
        companions = np.tile(np.eye(self.degree, k=-1), (len(local), 1, 1))
        companions[:, 0] = -coefficients.values(local)
        return centre + radius * np.linalg.eigvals(companions).astype(complex)

    @cached_property
    def grid_roots(self) -> Array:
        return self.roots(self.parameters.grid.nodes)


def _monic(p: Polynomial) -> Terms:
    s, degree = p.variables[-1], max((exponent[-1] for exponent in p.terms), default=0)
    if not degree:
        raise InputError(
            f'{s} does not occur, so there are no roots. For another name, pass variable="z".'
        )
    if degree > _HIGHEST_DEGREE or len(p.variables) > _MOST_PARAMETERS + 1:
        raise TooLargeError(
            f"The degree in {s} may be {_HIGHEST_DEGREE}, and the parameters "
            f"{_MOST_PARAMETERS}. Reduce the model."
        )
    leading = {e[:-1]: c for e, c in p.terms.items() if e[-1] == degree}
    if any(map(any, leading)):
        raise InputError(
            f"The coefficient of {s}^{degree} is {Polynomial(leading, p.variables[:-1])}, which "
            "depends on the parameters. Divide by it, and take the quotients as new parameters."
        )
    lead = to_fraction(next(iter(leading.values())))
    exact = arithmetic.is_rational(p.terms)
    quotients = {e: to_fraction(c) / lead for e, c in p.terms.items()}
    return (
        quotients if exact else {e: simplest_near(c, abs(c) / 10**18) for e, c in quotients.items()}
    )


def frame_around(values: Sequence[float] | Array) -> tuple[Fraction, Fraction]:
    """A short centre and radius for some numbers."""
    low, high = Fraction(float(np.min(values))), Fraction(float(np.max(values)))
    radius = (
        (high - low) / 2
        if high - low > max(abs(low), abs(high)) / 10**9
        else abs(high) or Fraction(1)
    )
    unit = Fraction(2) ** (math.floor(math.log2(radius)) - 3)
    return round((low + high) / 2 / unit) * unit, math.ceil(radius / unit) * unit

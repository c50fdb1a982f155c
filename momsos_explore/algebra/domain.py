"""Sets described by polynomial inequalities and equations."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np

from ..errors import InputError, blame, brief
from .bounding import Interval, bounding_box, is_bounded
from .coefficients import is_number, is_sympy, to_float
from .evaluation import EPSILON, FloatPolynomials, accurate_values, read_points
from .frame import normalised
from .from_sympy import sympy_relations, sympy_variables
from .names import natural_order, read_names
from .polynomial import Polynomial, PolynomialLike, as_polynomial, short_latex, terms_in
from .relations import parse_relations
from .tokens import tokenize
from .words import lone_letters

# A Domain, one constraint, a list of constraints, or None for all of space.
DomainLike: TypeAlias = Any

_STRICT_NOTE = "A strict inequality is read as its closed form: < as <=, and > as >=."


@dataclass(frozen=True, init=False, repr=False)
class Domain:
    """The points that satisfy some polynomial constraints.

    Parameters
    ----------
    *constraints : str, SymPy relation, Domain, or lists of these
        One text may hold several, parted by commas, semicolons or lines. They are kept as
        written, because a relaxation depends on the description and not only on the set.
    variables : str or sequence of str, optional
        The variables in order. By default those written, in natural order.

    Attributes
    ----------
    variables : tuple of str
    inequalities : tuple of Polynomial
        The g of each constraint g >= 0.
    equalities : tuple of Polynomial
        The h of each constraint h = 0.
    notes : tuple of str
        Remarks on how the input was read.

    Examples
    --------
    >>> K = Domain("x^2 + y^2 <= 4", "0 <= x <= 1")
    >>> K
    Domain('-x^2 - y^2 + 4 >= 0', 'x >= 0', '-x + 1 >= 0')
    >>> K.contains([[0.5, 1], [2, 0]])
    array([ True, False])
    """

    variables: tuple[str, ...]
    inequalities: tuple[Polynomial, ...]
    equalities: tuple[Polynomial, ...]
    notes: tuple[str, ...]
    _declared: tuple[str, ...]

    def __init__(self, *constraints: Any, variables: Any = None) -> None:
        declared = None if variables is None else read_names(variables)
        self._read(list(_flattened(constraints)), declared, declared or ())

    def _read(
        self, items: list[Any], fixed: tuple[str, ...] | None, known: Collection[str]
    ) -> None:
        known = {*known, *_evident_names(items)}
        found: list[tuple[Polynomial, str]] = []
        names: set[str] = set()
        declared: dict[str, None] = {}
        notes: dict[str, None] = {}
        for item in items:
            if isinstance(item, Domain):
                found += [(g, ">=") for g in item.inequalities]
                found += [(h, "=") for h in item.equalities]
                names.update(item.variables)
                declared |= dict.fromkeys(item._declared)
                notes |= dict.fromkeys(item.notes)
                continue
            if isinstance(item, str):
                relations, written = parse_relations(item, known)
            else:
                written = sympy_variables(item)
                relations = sympy_relations(item, written)
            found += [(Polynomial(terms, written), sign) for terms, sign in relations]
            names.update(written)
        if any(sign == ">" for _, sign in found):
            notes[_STRICT_NOTE] = None
        ordered = (*declared, *natural_order(names - set(declared))) if fixed is None else fixed
        aligned = [(Polynomial(terms_in(p, ordered), ordered), sign) for p, sign in found]
        vars(self).update(
            variables=ordered,
            inequalities=tuple(p for p, sign in aligned if sign != "="),
            equalities=tuple(p for p, sign in aligned if sign == "="),
            notes=tuple(notes),
            _declared=tuple(declared) if fixed is None else fixed,
        )

    def __and__(self, other: DomainLike) -> Domain:
        return Domain(self, other)

    def __rand__(self, other: DomainLike) -> Domain:
        return Domain(other, self)

    @cached_property
    def _box(self) -> list[Interval]:
        inequalities = [g.terms for g in self.inequalities]
        return bounding_box(inequalities, [h.terms for h in self.equalities], len(self.variables))

    def contains(self, points: Any, *, tolerance: float = 1e-9) -> Any:
        """Whether each row of `points` satisfies every constraint.

        A point may miss a constraint by about `tolerance` times the domain's width (times 1
        where it has none), so that computed points on a boundary count as inside.
        """
        if not (is_number(tolerance) and 0 <= tolerance < np.inf):
            raise InputError(f"tolerance must be a number, 0 or more; got {brief(tolerance)}.")
        array, single = read_points(points, self.variables)
        widths = [to_float(s[1] - s[0]) if is_bounded(s) else 1.0 for s in self._box]
        inside: Any = np.isfinite(array).all(axis=1)
        with np.errstate(all="ignore"):
            slack = tolerance * np.array(widths) + (4 * EPSILON * np.abs(array) if tolerance else 0)
            for k, constraint in enumerate((*self.inequalities, *self.equalities)):
                terms = normalised(constraint.terms)
                values = accurate_values(terms, array)
                miss = -values if k < len(self.inequalities) else np.abs(values)
                slopes = FloatPolynomials([terms], array.shape[1]).gradients(array)[:, 0]
                inside &= (miss <= (np.abs(slopes) * slack).sum(axis=1)) & (miss < np.inf)
        return bool(inside[0]) if single else inside

    def __str__(self) -> str:
        return ", ".join(constraint_texts(self))

    def __repr__(self) -> str:
        arguments = [repr(text) for text in constraint_texts(self)]
        if self._declared:
            arguments.append(f"variables={' '.join(self.variables)!r}")
        return f"Domain({', '.join(arguments)})"

    def _repr_latex_(self) -> str:
        rows = r" \\ ".join(constraint_latex(self, most=40)) or r"\text{all of space}"
        return rf"$\left\{{\begin{{array}}{{l}} {rows} \end{{array}}\right.$"


def from_polynomials(
    variables: tuple[str, ...], inequalities: Iterable[Any], equalities: Iterable[Any]
) -> Domain:
    """The domain g >= 0, h = 0 in the declared `variables`."""
    domain = Domain(variables=variables)
    vars(domain).update(
        inequalities=tuple(Polynomial(terms_in(g, variables), variables) for g in inequalities),
        equalities=tuple(Polynomial(terms_in(h, variables), variables) for h in equalities),
    )
    return domain


def constraint_texts(domain: Domain) -> list[str]:
    return [f"{g} >= 0" for g in domain.inequalities] + [f"{h} = 0" for h in domain.equalities]


def constraint_latex(domain: Domain, most: int) -> list[str]:
    rows = [rf"{short_latex(g)} \ge 0" for g in domain.inequalities]
    rows += [f"{short_latex(h)} = 0" for h in domain.equalities]
    if len(rows) > most:
        rows[most - 1 :] = [rf"\text{{and {len(rows) - most + 1} more}}"]
    return rows


def box_around(domain: Domain) -> list[Interval]:
    """An interval for each variable that holds the domain; see `bounding`."""
    return domain._box


def _flattened(items: Iterable[Any]) -> Iterator[Any]:
    for item in items:
        if isinstance(item, list | tuple):
            yield from _flattened(item)
        elif isinstance(item, str | Domain) or is_sympy(item):
            yield item
        elif isinstance(item, bool):
            raise InputError(
                f"Python turned a constraint into {item} before it arrived. Write it as text, "
                'such as "x^2 = 1", or use sympy.Eq in place of ==.'
            )
        elif isinstance(item, Polynomial):
            raise InputError('A polynomial g is not yet a constraint. Write f"{g} >= 0".')
        elif item is not None:
            raise InputError(
                'A constraint is text such as "x^2 <= 1" or a SymPy relation, and several go in '
                f"a list; got {brief(item)}."
            )


def _evident_names(items: Iterable[Any]) -> set[str]:
    """The names that are surely variables, which decide whether ab means a times b."""
    names: set[str] = set()
    for item in items:
        if isinstance(item, str):
            names |= lone_letters(tokenize(item))
        elif isinstance(item, Domain | Polynomial):
            names.update(item.variables)
        elif is_sympy(item):
            names.update(sympy_variables(item))
    return names


def read_together(
    domain: DomainLike, **polynomials: PolynomialLike
) -> tuple[Domain, list[Polynomial]]:
    """A domain and some polynomials, all in the same variables. Errors name the keyword."""
    known: set[str] = set()
    for argument, source in polynomials.items():
        with blame(argument):
            known |= _evident_names([source])
    with blame("domain"):
        written = Domain.__new__(Domain)
        written._read(list(_flattened([domain])), None, known)
    known.update(written.variables)
    read = []
    for argument, source in polynomials.items():
        with blame(argument):
            read.append(as_polynomial(source, known))
    names = {*written.variables, *(name for p in read for name in p.variables)}
    variables = (*written._declared, *natural_order(names - set(written._declared)))
    if variables != written.variables:
        written = Domain(written, variables=variables)
    return written, [Polynomial(terms_in(p, variables), variables) for p in read]

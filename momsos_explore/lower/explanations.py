"""The sentence that says what a relaxation's outcome means, and what to try."""

from __future__ import annotations

from collections.abc import Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal, localcontext
from fractions import Fraction

from ..algebra.polynomial import Polynomial
from ..algebra.sets.bounding_box import is_bounded
from ..algebra.sets.domain import box_around
from ..algebra.typesetting.printing import monomial_text, number_text, rounded
from ..relaxation.lifting import Written
from ..relaxation.local_search.curves import RationalCurve
from ..relaxation.local_search.rays import Ray
from ..relaxation.moment_relaxation import MomentRelaxation
from ..relaxation.problem import Problem


def _words(problem: Problem) -> tuple[str, str, str]:
    if problem.sense == "min":
        return "minimum", "minimizer", "below"
    return "maximum", "maximizer", "above"


def attained(problem: Problem, count: int, complete: bool, method: str = "") -> str:
    optimum, optimizer, _ = _words(problem)
    subject = "A feasible point attains" if count == 1 else f"{count} feasible points attain"
    others = (
        f"There is no other {optimizer}." if method else f"The moments show no other {optimizer}."
    )
    if not complete:
        others = f"There may be more {optimizer}s, even infinitely many."
    return f"{subject} the bound, so it is the global {optimum}. {others} {method}".strip()


def subdivided(solves: int) -> str:
    boxes = "a small box" if solves == 1 else f"{solves} small boxes"
    return f"To see this, the relaxation was solved again on {boxes}." if solves else ""


BY_ROOTS = "This was checked in exact arithmetic, at the roots of the derivative."


def by_products(order: int) -> str:
    return (
        f"The plain relaxation did not settle this by order {order}, so the certificate also uses "
        'products of the constraints, as with certificate="schmudgen".'
    )


def below(level: Fraction) -> str:
    return f"One of those is added: no optimum is worse than {number_text(level)}."


def by_identity(denominator: Polynomial) -> str:
    if not denominator.degree:
        return "The solver's bound was too rough to show this, but an exact sum of squares does."
    return (
        "The plain relaxation did not settle this, so the certificate is an exact identity with a "
        f"denominator of degree {denominator.degree}."
    )


def interval(problem: Problem, bound: float, best_value: float | None) -> str:
    """For an error that is not small beside the values."""
    optimum, _, side = _words(problem)
    known = f"is not {side} {safe_text(bound, problem.sign)}"
    if best_value is not None:
        ends = [safe_text(bound, problem.sign), safe_text(best_value, -problem.sign)]
        known = f"lies between {' and '.join(ends[:: problem.sign])}"
    return (
        f"The solver's error is not small beside the objective's values, so all that is known is "
        f"that the {optimum} {known}. A smaller domain around the best point, or another order, "
        "may do better."
    )


def safe_text(value: float, sign: int, digits: int = 7) -> str:
    """Rounded down if `sign` is 1, and up if it is -1."""
    with localcontext(prec=digits, rounding=ROUND_FLOOR if sign > 0 else ROUND_CEILING):
        return number_text(Fraction(+Decimal(repr(value))), digits)


def not_attained(problem: Problem, best_value: float | None, relaxation: MomentRelaxation) -> str:
    optimum, _, side = _words(problem)
    text = f"This bounds the {optimum} from {side}, and no point was found that attains it."
    if best_value is not None:
        text += f" The best feasible point found has the value {rounded(best_value)}."
    return f"{text} {_remedy(problem, relaxation)}"


def attained_far_out(problem: Problem) -> str:
    optimum, optimizer, side = _words(problem)
    return (
        f"This bounds the {optimum} from {side}, and best_point comes within its error. That point "
        f"lies far along a flat valley, so it may be no {optimizer}. To tell, bound the domain."
    )


def _remedy(problem: Problem, relaxation: MomentRelaxation) -> str:
    if relaxation.sequence.is_coarse:
        return f"A sparse_order above {relaxation.options.sparse_order} may do better."
    if relaxation.cone.cliques is not None:
        return "A higher order, or the relaxation without sparsity, may do better."
    if problem.variables and all(map(is_bounded, box_around(problem.domain))):
        return "A higher order may do better."
    if problem.domain.inequalities or problem.domain.equalities:
        return "A higher order may do better; with a ball among the constraints it converges."
    return "With no constraints a higher order gives the same: add a ball that holds the optimum."


def unbounded_problem(problem: Problem, ray: Ray | RationalCurve) -> str:
    optimum, _, _ = _words(problem)
    verb = "falls" if problem.sense == "min" else "grows"
    points = f"({', '.join(problem.variables)}) = {ray}" if problem.written else ray
    return (
        f"There is no {optimum}: the points {points} are feasible for large t, and the objective "
        f"{verb} without end along them. Bound the domain, with a ball constraint for one."
    )


def pole(problem: Problem, point: Sequence[Fraction]) -> str:
    optimum, _, _ = _words(problem)
    place = ", ".join(number_text(x, 7) for x in point)
    place = f"({place})" if len(point) > 1 else place
    verb = "falls" if problem.sense == "min" else "grows"
    return (
        f"There is no {optimum}: the objective has a pole at {place}, and {verb} without end at "
        "feasible points near it. Keep the denominator away from 0 by a constraint."
    )


def lifting(written: Written) -> str:
    meanings = [
        f"{name} = {text[1:-1] if text[0] == '(' else text}" for name, text, _ in written.meanings
    ]
    listed = "; ".join(meanings[:4] + ["and more"] * (len(meanings) > 4))
    text = f"It was solved as a polynomial problem with {listed}."
    if any(own.is_partial for own in written.operations):
        text += " Points where a denominator is 0 or a radicand negative are outside the domain."
    return text


def unbounded_relaxation(problem: Problem, relaxation: MomentRelaxation) -> str:
    solution, cone = relaxation.solution, relaxation.cone
    if solution.obstacle is None:
        cause = "the solver found pseudo-moments that improve the objective without end"
    else:
        exponent = tuple(relaxation.sequence.index.exponents[solution.obstacle].tolist())
        cause = (
            f"no sums of squares can match the term in {monomial_text(exponent, problem.variables)}"
        )
        cause += " (in the centred variables)" if any(cone.scaling.centre) else ""
    order = cone.order - bool(cone.vector)
    return (
        f"Order {order} certifies no bound: {cause}. The problem itself may still be bounded. "
        f"{_remedy(problem, relaxation)}"
    )


def empty(proved: bool) -> str:
    how = "checked exactly" if proved else "checked in floating point"
    return (
        f"The domain is empty: its constraints combine to -1 >= 0 ({how}). "
        "Check their signs and numbers."
    )


def failure(relaxation: MomentRelaxation, refuted: bool, suspected_empty: bool) -> str:
    if suspected_empty:
        return (
            "No feasible point was found and the domain may be empty, but that could not be "
            "proved. Add a ball constraint to settle it."
        )
    if refuted:
        cause = "a feasible point contradicts the solver's answer"
    elif relaxation.solution.complaint:
        cause = f"the solver broke down ({relaxation.solution.complaint})"
    else:
        cause = "the solver's answer does not pass the residual check"
    return (
        f"No bound can be trusted: {cause}. The relaxation may be unbounded or have no interior. "
        "Try another order, or add a ball constraint."
    )

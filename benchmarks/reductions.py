"""How much time each reduction saves: the time without it over the time with it."""

import timeit

import momsos_explore as mx

from .peers.contestant import forget

NAMES = [f"x{i}" for i in range(10)]
SYMMETRIC = " + ".join(f"{x}^4 - {x}^3" for x in NAMES) + f" + ({' + '.join(NAMES)})^2"

CASES = [
    ("symmetry", mx.examples.motzkin_disc, 8),
    (
        "symmetry",
        mx.examples.Example("A symmetric quartic in 10 variables", SYMMETRIC, mx.ball(NAMES), 2),
        2,
    ),
    (
        "eliminate",
        mx.examples.Example(
            "A quartic on the sphere", "x^3 y - y z^2 + x + y z", "x^2 + y^2 + z^2 = 1", 5
        ),
        5,
    ),
    ("presolve", mx.examples.six_hump_camel, 7),
]


def timed(example: mx.examples.Example, order: int, **switch: bool) -> tuple[float, str]:
    def solve() -> str:
        return mx.hierarchy(
            example.f, example.domain, [order], sense=example.sense, **switch
        ).status

    return min(timeit.repeat(solve, forget, number=1, repeat=5)), solve()


if __name__ == "__main__":
    print("| reduction | problem | order | time without / with | status without |")
    print("| --- | --- | --- | --- | --- |")
    for reduction, example, order in CASES:
        reduced, _ = timed(example, order)
        plain, status = timed(example, order, **{reduction: False})
        print(f"| {reduction} | {example.title} | {order} | {plain / reduced:.1f} | {status} |")

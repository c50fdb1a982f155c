"""How much time each reduction saves: the time without it over the time with it."""

import timeit

import momsos_explore as mx

CASES = [
    ("symmetry", mx.examples.motzkin_disc, 8),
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

    return min(timeit.repeat(solve, number=1, repeat=5)), solve()


if __name__ == "__main__":
    print("| reduction | problem | order | time without / with | status without |")
    print("| --- | --- | --- | --- | --- |")
    for reduction, example, order in CASES:
        reduced, _ = timed(example, order)
        plain, status = timed(example, order, **{reduction: False})
        print(f"| {reduction} | {example.title} | {order} | {plain / reduced:.1f} | {status} |")

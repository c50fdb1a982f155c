"""Outer sets of Heß's chapter 4, against one `maximize` for each direction."""

import timeit
from collections.abc import Callable

import numpy as np

import momsos_explore as mx

EXAMPLES = [mx.examples.water_drop, mx.examples.folium, mx.examples.non_exposed_face]
POINTS = np.random.default_rng(0).uniform(-1.2, 1.2, (10_000, 2))


def seconds(work: Callable[[], object]) -> float:
    return min(timeit.repeat(work, number=1, repeat=2))


def row(domain: str, order: int) -> str:
    supports = mx.outer_set(domain, order)._linear.outline
    objectives = [f"({a}) x + ({b}) y" for a, b in (s.direction for s in supports)]
    boundary = seconds(lambda: mx.outer_set(domain, order)._linear.outline)
    anew = seconds(lambda: [mx.maximize(f, domain, order) for f in objectives])
    convex = seconds(lambda: mx.outer_set(domain, order).contains(POINTS))
    curved = seconds(lambda: mx.outer_set(domain, order, 2).contains(POINTS))
    return f"{order} | {boundary:.2f} | {anew / boundary:.1f} | {convex:.2f} | {curved:.3f}"


if __name__ == "__main__":
    print("| set | order | boundary, s | times faster | points, t = 1, s | points, t = 2, s |")
    print("| --- " * 6 + "|")
    for example in EXAMPLES:
        for order in (2, 4):
            print(f"| {example.title} | {row(example.domain, order)} |", flush=True)

"""Optimal designs with their recovery, and Christoffel polynomials of large clouds (Linux)."""

import resource
import timeit

import numpy as np

import momsos_explore as mx

DESIGNS = {
    "the interval, degree 10": ("-1 <= x <= 1", 10),
    "Wynn's polygon, degree 3": (mx.examples.wynn_polygon(), 3),
    "the sphere, degree 3": (mx.sphere("x y z"), 3),
    "a cube of 5 factors, degree 2": ([f"-1 <= x{i} <= 1" for i in range(5)], 2),
}


def design_seconds(domain: object, degree: int) -> float:
    def solve() -> None:
        assert mx.optimal_design(domain, degree).verified

    return min(timeit.repeat(solve, number=1, repeat=2))


if __name__ == "__main__":
    print("| work | seconds |\n| --- | --- |")
    for name, problem in DESIGNS.items():
        print(f"| D-optimal design on {name} | {design_seconds(*problem):.1f} |", flush=True)
    cloud = np.random.default_rng(0).normal(size=(10**6, 2))
    seconds = timeit.timeit(lambda: mx.christoffel(cloud, 15), number=1)
    print(f"| `christoffel` of a million points in the plane, degree 15 | {seconds:.1f} |")
    print(f"\nPeak memory: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f} MB")

"""Upper bounds: the published tables, high orders and many variables (Linux)."""

import resource
import time
from collections.abc import Callable

import momsos_explore as mx
from momsos_explore.examples import Example

examples = mx.examples
PLANAR = [examples.booth, examples.matyas, examples.motzkin_box, examples.three_hump_camel]
FAMILIES = [examples.styblinski_tang, examples.rosenbrock]


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def tables() -> None:
    columns = [(p, "schmudgen", range(3, 25)) for p in PLANAR + [f(2) for f in FAMILIES]]
    columns += [(family(3), "schmudgen", range(4, 13)) for family in FAMILIES]
    columns += [(p, "sos", range(3, 21)) for p in PLANAR]
    for problem, method, orders in columns:
        for order in orders:
            mx.upper_bound(problem.f, problem.domain, order, method)


def jacobi_seconds(problem: Example, order: int) -> float:
    return min(seconds(lambda: mx.jacobi(problem.f, problem.domain, order).smallest) for _ in "123")


if __name__ == "__main__":
    mx.upper_bound("x", "x^2 <= 1", 2)
    print("| work | seconds |\n| --- | --- |")
    print(f"| Heß's Tables 5.1 and 5.2, a call for each entry | {seconds(tables):.1f} |")
    slowest = max(jacobi_seconds(problem, 100) for problem in PLANAR)
    print(
        f"| `jacobi` at order 100, the slowest of four functions of two variables | {slowest:.2f} |"
    )
    counts = (10, 20, 50, 100)
    print("\n| time over that for 10 variables, order 20 | " + " | ".join(map(str, counts)) + " |")
    print("| --- " * (len(counts) + 1) + "|")
    for family in FAMILIES:
        times = [jacobi_seconds(family(n), 20) for n in counts]
        cells = " | ".join(f"{t / times[0]:.1f}" for t in times)
        print(f"| {family(2).title.split(',')[0]} ({times[0]:.3f} s) | {cells} |")
    print(f"\nPeak memory: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f} MB")

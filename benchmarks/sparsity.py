"""Long chains, with correlative and with term sparsity (Linux)."""

import resource
import statistics
from concurrent.futures import ProcessPoolExecutor
from itertools import pairwise
from multiprocessing import get_context
from typing import Any

import momsos_explore as mx

from .peers.contestant import clock, forget

REPEATS = {10: 9, 100: 5, 500: 3, 1000: 1}


def rosenbrock(count: int) -> tuple[str, list[str]]:
    names = [f"x{i + 1}" for i in range(count)]
    f = " + ".join(f"100 ({y} - {x}^2)^2 + (1 - {x})^2" for x, y in pairwise(names))
    return f, [f"{x}^2 <= 4" for x in names]


def generalized_rosenbrock(count: int) -> str:
    links = (f"100 (x{i} - x{i - 1}^2)^2 + (1 - x{i})^2" for i in range(2, count + 1))
    return "1 + " + " + ".join(links)


def broyden_banded(count: int) -> str:
    def residual(i: int) -> str:
        others = (j for j in range(max(1, i - 5), min(count, i + 1) + 1) if j != i)
        return f"x{i} (2 + 5 x{i}^2) + 1 - " + " - ".join(f"(1 + x{j}) x{j}" for j in others)

    return " + ".join(f"({residual(i)})^2" for i in range(1, count + 1))


def solve(f: str, domain: Any, order: int, sparsity: str, minimum: float) -> tuple[float, Any]:
    forget()
    start = clock()
    result = mx.minimize(f, domain, order, sparsity=sparsity)
    seconds = clock() - start
    assert result.exact and abs(result.bound - minimum) < 1e-9
    return seconds, result


def chain(count: int) -> tuple[float, float, float]:
    """Seconds, peak memory, and seconds for the exact certificate."""
    solve(*rosenbrock(4), 2, "correlative", 0)
    times = []
    for _ in range(REPEATS[count]):
        result = None
        seconds, result = solve(*rosenbrock(count), 2, "correlative", 0)
        assert abs(result.points - 1).max() < 1e-6
        times.append(seconds)
    megabytes, start = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024, clock()
    assert result.certificate.rationalize().bound == 0
    return statistics.median(times), megabytes, clock() - start


def growth() -> float:
    """From 100 to 500 variables. The two take turns, since a shared machine changes its pace."""

    def seconds(count: int) -> float:
        return solve(*rosenbrock(count), 2, "correlative", 0)[0]

    def short() -> float:
        return statistics.mean(seconds(100) for _ in range(2))

    rounds = [(short(), seconds(500), short()) for _ in range(7)]
    return statistics.median(2 * long / (before + after) for before, long, after in rounds)


def main() -> None:
    print("| variables | seconds | peak memory (MB) | `rationalize()` (s) |\n" + "| --- " * 4 + "|")
    for count in REPEATS:
        with ProcessPoolExecutor(1, mp_context=get_context("spawn")) as fresh:
            seconds, megabytes, exact = fresh.submit(chain, count).result()
        print(f"| {count} | {seconds:.2f} | {megabytes:.0f} | {exact:.1f} |", flush=True)
    solve(generalized_rosenbrock(4), None, 2, "both", 1)
    print(f"\n500 variables take {growth():.1f} times as long as 100.")
    print("\n| function | sparsity | largest block | unknowns | seconds |\n" + "| --- " * 5 + "|")
    for name, f, order, minimum in [
        ("generalized Rosenbrock", generalized_rosenbrock(100), 2, 1),
        ("Broyden banded", broyden_banded(100), 3, 0),
    ]:
        for sparsity in ("term", "both"):
            seconds, result = solve(f, None, order, sparsity, minimum)
            cells = (name, sparsity, result.block_sizes[0], result.unknowns, f"{seconds:.1f}")
            print("|", *(f"{cell} |" for cell in cells), flush=True)


if __name__ == "__main__":
    main()

"""The size estimate behind TooLargeError against measured peak memory (Linux)."""

import resource
from concurrent.futures import ProcessPoolExecutor
from itertools import combinations_with_replacement
from multiprocessing import get_context

import numpy as np

import momsos_explore as mx
from momsos_explore.lower.problem import Problem
from momsos_explore.lower.relax import prepare, relax
from momsos_explore.sdp.options import Options


def dense(count: int, degree: int) -> tuple[str, list[str]]:
    names = [f"x{i}" for i in range(count)]
    generator = np.random.default_rng(0)
    terms = combinations_with_replacement(["1", *names], degree)
    return " + ".join(f"{generator.normal():.3f}*{'*'.join(term)}" for term in terms), names


CASES = {
    "2 variables, ball, order 18": (2, 4, mx.ball, 18),
    "3 variables, ball, order 9": (3, 4, mx.ball, 9),
    "4 variables, sphere, order 6": (4, 4, mx.sphere, 6),
    "13 variables, ball, order 2": (13, 4, mx.ball, 2),
    "14 variables, hypercube, order 2": (14, 2, mx.hypercube, 2),
    "60 variables, ball, order 1": (60, 2, mx.ball, 1),
}


def measure(name: str) -> tuple[float, float]:
    count, degree, shape, order = CASES[name]
    mx.minimize("x^4 - x", "x^2 <= 1")
    f, names = dense(count, degree)
    problem = Problem.read(f, shape(names), "min")
    before = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    attempt = prepare(problem, order, Options(), products=False)
    relax(problem, attempt)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return attempt.sequence.size.megabytes, (peak - before) / 1024


if __name__ == "__main__":
    print("| problem | estimate (MB) | measured (MB) | ratio |\n| --- | --- | --- | --- |")
    for case in CASES:
        with ProcessPoolExecutor(1, mp_context=get_context("spawn")) as fresh:
            estimate, measured = fresh.submit(measure, case).result()
        print(
            f"| {case} | {estimate:.0f} | {measured:.0f} | {estimate / measured:.2f} |", flush=True
        )

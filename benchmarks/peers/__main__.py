"""Prints the table. Name tools as arguments to run only those."""

import json
import math
import os
import platform
import signal
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

from .contestant import TOOLS
from .environments import MissingError, interpreter
from .problems import Christoffel, Problem, other_kinds, six_problems

OURS = "momsos_explore"
LIMIT = 45
REPEATS = 7
ROUNDS = 5
TOLERANCE = 1e-4
WARM_UP = Problem("", "x^4 - x y + y", "x^2 + y^2 <= 1", 2, math.nan)
ONE_THREAD = dict.fromkeys(
    (f"{name}_NUM_THREADS" for name in ("OMP", "OPENBLAS", "MKL", "NUMBA", "RAYON")), "1"
)


class Outcome(NamedTuple):
    """`seconds` is infinite unless every answer was right."""

    seconds: float
    text: str


def race(python: str, tool: str, problem: Problem | Christoffel) -> Outcome:
    request = {"tool": tool, "problem": problem.as_json(), "warm_up": WARM_UP.as_json()}
    request |= {"repeats": REPEATS, "enough": LIMIT / 4}
    with tempfile.TemporaryDirectory() as folder:
        process = subprocess.Popen(
            [python, "-P", Path(__file__).with_name("contestant.py")],
            **{"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL},
            **{"env": os.environ | ONE_THREAD, "cwd": folder},
            text=True,
            start_new_session=True,
        )
        try:
            output, failure = process.communicate(json.dumps(request), LIMIT)[0], "fails"
        except subprocess.TimeoutExpired:
            os.killpg(process.pid, signal.SIGKILL)
            output, failure = process.communicate()[0], f"over {LIMIT}"
    runs = [json.loads(line[4:]) for line in output.splitlines() if line.startswith("RUN ")]
    if not runs:
        return Outcome(math.inf, "cannot" if "UNABLE" in output.split() else failure)
    seconds = statistics.median(seconds for seconds, _ in runs)
    allowed = TOLERANCE * max(1, abs(problem.value))
    if wrong := [value for _, value in runs if not abs(value - problem.value) <= allowed]:
        return Outcome(math.inf, f"wrong: {wrong[0]:.4g} in {seconds:.2g}")
    return Outcome(seconds, f"{seconds:#.3g}" if seconds < 1 else f"{seconds:.1f}")


def timed_row(pythons: dict[str, str], problem: Problem | Christoffel) -> dict[str, Outcome]:
    """A shared machine changes its pace, so the two tools that are compared run again in turn."""
    row = {tool: race(python, tool, problem) for tool, python in pythons.items()}
    finishers = [tool for tool in row if not tool.startswith(OURS) and row[tool].seconds < LIMIT]
    rounds = {tool: [row[tool]] for tool in (OURS, *sorted(finishers, key=row.get)[:1])}
    for _ in range(ROUNDS - 1):
        for tool, own in rounds.items():
            own.append(race(pythons[tool], tool, problem))
    return row | {tool: sorted(own)[ROUNDS // 2] for tool, own in rounds.items()}


def processor() -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    names = (line.partition(":")[2].strip() for line in lines if line.startswith("model name"))
    return next(names, platform.machine())


def main() -> None:
    pythons, versions = {}, {}
    for tool in TOOLS:
        try:
            if tool == OURS or tool in (sys.argv[1:] or TOOLS):
                pythons[tool], versions[tool] = interpreter(tool)
        except MissingError as reason:
            print(f"{tool} is missing: {reason}.")
    print(f"{processor()}; {', '.join(dict.fromkeys(versions.values()))}\n")
    print(f"| seconds | order | {' | '.join(pythons)} | times faster |")
    print("| --- " * (len(pythons) + 3) + "|")
    ratios = []
    for problem in [*(standard := six_problems()), *other_kinds()]:
        row = timed_row(pythons, problem)
        peers = [outcome.seconds for tool, outcome in row.items() if not tool.startswith(OURS)]
        if math.isinf(row[OURS].seconds):
            sys.exit(f"{OURS} did not solve {problem.title}: {row[OURS].text}")
        ratio = min(peers, default=math.inf) / row[OURS].seconds
        ratios += [ratio] * (math.isfinite(ratio) and problem in standard)
        cells = [problem.title, problem.order, *(outcome.text for outcome in row.values())]
        print(
            "|", *(f"{cell} |" for cell in cells), f"{ratio:.1f} |".replace("inf", "-"), flush=True
        )
    if ratios:
        mean = statistics.geometric_mean(ratios)
        print(f"\nGeometric mean over the first {len(ratios)} problems: {mean:.1f} times faster.")


main()

"""The examples of Heß's chapter 2, with the check against the roots (Linux)."""

import resource
import timeit

import momsos_explore as mx

examples = mx.examples
ONE_PARAMETER = [examples.oscillator, examples.cubic_with_kinks, examples.stiff_quadratic]
SLOW = [
    (examples.cubic_with_kinks, "esf", 5, "7 minutes"),
    (examples.two_parameter_cubic, "esf", 4, "4 minutes"),
    (examples.two_parameter_cubic, "gauss-lucas", 6, "10 minutes"),
]


def seconds(p: str, method: str, order: int, repeat: int) -> float:
    def solve() -> None:
        assert mx.approximate_abscissa(p, order, method).status.has_value

    return min(timeit.repeat(solve, number=1, repeat=repeat))


if __name__ == "__main__":
    methods = ["upper", "naive", "esf", "gauss-lucas", "routh"]
    print("| seconds at order 6 | " + " | ".join(methods) + " |\n" + "| --- " * 6 + "|")
    for example in ONE_PARAMETER:
        slow = [method for own, method, *_ in SLOW if own is example]
        times = ("below" if m in slow else f"{seconds(example.f, m, 6, 3):.2f}" for m in methods)
        print(f"| {example.title} | {' | '.join(times)} |", flush=True)
    print("\n| problem | method | order | seconds | in the thesis |\n" + "| --- " * 5 + "|")
    for example, method, order, printed in SLOW:
        time = seconds(example.f, method, order, 1)
        print(f"| {example.title} | {method} | {order} | {time:.1f} | {printed} |", flush=True)
    print(f"\nPeak memory: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f} MB")

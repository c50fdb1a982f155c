"""The truth where floats alone lose it: clusters, stiff systems and the imaginary axis."""

import numpy as np
import pytest

import momsos_explore as mx
from momsos_explore.abscissa.family import Family

LINE = np.linspace(-1, 1, 21)
TRIANGULAR = [[f"-q - {i}e-5" if i == j else int(j > i) for j in range(4)] for i in range(4)]


@pytest.mark.parametrize(
    ("p", "abscissa"),
    [
        ("(s+100q)(s+100q+1e-3)(s+100q+2e-3)", -100 * LINE),
        (TRIANGULAR, -LINE),
        ("(s+q)^4 + 1e-20", -LINE + 1e-5 / np.sqrt(2)),
        ("(s+q)^4 (s+q+2) + 2e-20", -LINE + 1e-5 / np.sqrt(2)),
        ("s^2 + 1e7 s + 2 + q", -1e-7 * (2 + LINE)),
    ],
)
def test_clustered_and_stiff_roots(p, abscissa):
    found = Family.read(p, None, "s").roots(LINE[:, None]).real.max(axis=1)
    assert found == pytest.approx(abscissa, rel=1e-10, abs=1e-10 * np.abs(abscissa).max())


def test_a_slow_root_beside_a_fast_one_is_stable():
    region = mx.stability_region("(s+1e7)(s+1e-7(2+q))", 1, outer=None)
    assert region.is_stable(0.0) and region.stable_share == pytest.approx(1)


def test_a_point_on_the_border_is_not_stable():
    """Hurwitz' condition is 0 < K < 0.6."""
    region = mx.stability_region("s^3+3s^2+2s+10K", 1, domain=mx.box(K=(0, 1)), outer=None)
    points = [0, 1e-30, 0.6 - 1e-15, 0.6, 0.6 + 1e-15]
    assert region.is_stable(points).tolist() == [False, True, True, False, False]

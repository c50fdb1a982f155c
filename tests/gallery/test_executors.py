import multiprocessing
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import pytest
from dask.distributed import Client, LocalCluster

import momsos_explore as mx
from momsos_explore.parallel import in_order


@pytest.fixture(scope="module", params=["threads", "processes", "dask"])
def executor(request):
    if request.param == "dask":
        cluster = LocalCluster(n_workers=2, threads_per_worker=1, dashboard_address=None)
        with cluster, Client(cluster) as client:
            yield client
    elif request.param == "processes":
        with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
            yield pool
    else:
        with ThreadPoolExecutor(2) as pool:
            yield pool


def test_hierarchy(executor):
    example = mx.examples.floudas_3_5
    found = mx.hierarchy(example.f, example.domain, [4, 1, 2, 1], executor=executor)
    assert found.orders == [4, 1, 2, 1]
    assert found.bounds == pytest.approx([-4, -6, -5.6923, -6], abs=1e-4)
    assert found.exact and found.results[1].certificate.rationalize().verify()


def test_gallery(executor, tmp_path):
    found = mx.gallery.figures("lasserre-*", "hess-3.1", executor=executor)
    assert list(found) == ["hess-3.1", "lasserre-table-1"]
    assert {row.verdict for own in found.values() for row in own.comparisons} == {"agrees"}
    assert found["hess-3.1"].plot().axes[0].get_xlabel() == "$x$"
    assert mx.gallery.write(tmp_path, "hess-5.2", executor=executor).computed == ["hess-5.2"]


def test_limits_and_errors_cross_over(executor, monkeypatch):
    executor = getattr(executor, "get_executor", lambda: executor)()
    monkeypatch.setattr(mx.limits, "degree", 3)
    with pytest.raises(mx.TooLargeError):
        in_order(mx.polynomial, ["x^2", "x^4"], executor)


@pytest.mark.parametrize("bad", [2, "dask", ThreadPoolExecutor])
def test_what_is_no_executor(bad):
    with pytest.raises(mx.InputError, match="ProcessPoolExecutor"):
        mx.hierarchy("x^2", None, [1], executor=bad)

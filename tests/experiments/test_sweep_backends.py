"""Sweeps under each of joblib's backends, and on real Dask workers that die."""

import os
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import joblib
import numpy as np
import pandas as pd
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

from qffnn import Network, train
from qffnn.datasets import load_iris
from qffnn.experiments import iris_model, sweep
from qffnn.experiments._parallel import run_table

MODEL = iris_model(n_iter=20)
PATIENCE = 60  # seconds, so that a broken barrier fails instead of hanging


def blas_threads():
    pools = [pool for pool in threadpool_info() if pool["user_api"] == "blas"]
    # Aer brings a BLAS of its own, which is built without threads.
    return {pool["num_threads"] for pool in pools if pool.get("threading_layer") != "disabled"}


@pytest.fixture
def two_blas_threads():
    """Set from a thread that then ends, as an environment variable would set it: with no owner."""
    with ThreadPoolExecutor(1) as pool:
        limit = pool.submit(threadpool_limits, 2, "blas").result()
    if blas_threads() != {2}:
        pytest.skip("this BLAS has no setting for the whole process")
    yield
    with ThreadPoolExecutor(1) as pool:
        pool.submit(limit.restore_original_limits).result()


@pytest.mark.parametrize("backend", ["threading", "multiprocessing", "sequential"])
@pytest.mark.xdist_group("workers")
def test_every_backend_gives_the_serial_table(backend):
    serial = sweep(MODEL, load_iris, seed=range(3), n_jobs=1)
    with joblib.parallel_config(backend=backend):
        table = sweep(MODEL, lambda seed: load_iris(seed), seed=range(3), n_jobs=2)
    pd.testing.assert_frame_equal(table, serial, check_exact=True)


def test_threads_of_one_sweep_keep_the_limit_and_give_it_back(two_blas_threads):
    both_began, third_began = threading.Barrier(2, timeout=PATIENCE), threading.Event()

    def run(number):
        if number < 2:
            both_began.wait()
        if number == 1:  # the third run begins only once the first has left
            assert third_began.wait(PATIENCE)
        seen = blas_threads()
        if number == 2:
            third_began.set()
        return {"threads": seen}

    with joblib.parallel_config(backend="threading"):
        table = run_table(run, [({}, (number,)) for number in range(3)], 2, False)
    assert table.threads.tolist() == [{1}] * 3
    assert blas_threads() == {2}


def test_overlapping_sweeps_keep_the_limit_and_give_it_back(two_blas_threads):
    first_began, second_began, first_ended = (threading.Event() for _ in range(3))

    def run(began, awaited):
        began.set()
        assert awaited.wait(PATIENCE)
        return {"threads": blas_threads()}

    with ThreadPoolExecutor(2) as pool:
        first = pool.submit(run_table, run, [({}, (first_began, second_began))], 1, False)
        assert first_began.wait(PATIENCE)
        second = pool.submit(run_table, run, [({}, (second_began, first_ended))], 1, False)
        assert first.result().threads[0] == {1}
        first_ended.set()
        assert second.result().threads[0] == {1}
    assert blas_threads() == {2}


OUTLIVING_FITS = """
import threading
from qffnn import Network, train

def fit(*observers):
    train(Network([1, 1]), [[1.0]], [[1.0]], batch_size=1, n_iter=2, learning_rate=0.1,
          observers=observers)
    print("fitted")

def outlive(step):
    began.set()
    threading.main_thread().join()

began = threading.Event()
threading.Thread(target=lambda: (fit(outlive), fit())).start()
began.wait(60)
"""


def test_fits_in_a_thread_that_outlives_the_main_one_finish():
    done = subprocess.run([sys.executable, "-c", OUTLIVING_FITS], capture_output=True, text=True)
    assert (done.stdout.split(), done.stderr) == (["fitted"] * 2, "")


@contextmanager
def one_dask_worker():
    """A worker process with one thread, on loopback. Its nanny restarts it when it dies."""
    distributed = pytest.importorskip("distributed")
    import dask

    with (
        dask.config.set({"distributed.scheduler.allowed-failures": 0}),
        distributed.LocalCluster(
            n_workers=1, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
        ) as cluster,
        distributed.Client(cluster) as client,
    ):
        yield client


def test_a_run_that_always_kills_its_dask_worker_costs_only_its_row():
    def run(number, shared):
        if number == 1:
            os._exit(1)
        return {"total": shared.sum() + number, "pid": os.getpid()}

    shared = np.ones(10_000)
    with (
        one_dask_worker(),
        joblib.parallel_config(backend="dask", wait_for_workers_timeout=PATIENCE),
        pytest.warns(RuntimeWarning, match="1 of 4 runs failed.*worker process died"),
    ):
        table = run_table(run, [({}, (number, shared)) for number in range(4)], -1, False)
    np.testing.assert_array_equal(table.total, [10_000, np.nan, 10_002, 10_003])
    assert os.getpid() not in table.pid.tolist()


def test_a_cluster_that_loses_every_worker_keeps_the_finished_rows(monkeypatch):
    def run(number):
        from distributed import get_worker

        worker = get_worker()
        worker.runs_begun = getattr(worker, "runs_begun", 0) + 1
        if worker.runs_begun > 1:
            threading.Event().wait(PATIENCE)
        return {"number": number}

    def lose_the_worker_after_one(finished, *_, **__):
        yield next(finished)
        client.cluster.scale(0)
        yield from finished

    monkeypatch.setattr("qffnn.experiments._parallel.progress", lose_the_worker_after_one)
    with (
        one_dask_worker() as client,
        joblib.parallel_config(backend="dask", wait_for_workers_timeout=1),
        pytest.warns(RuntimeWarning, match="2 of 3 runs failed.*no worker for 1 s"),
    ):
        table = run_table(run, [({}, (number,)) for number in range(3)], -1, False)
    assert table.number.count() == 1


@pytest.mark.parametrize("batch_size, threads", [(10, 1), (400, 2)])
def test_a_direct_fit_of_small_products_uses_one_thread(batch_size, threads, two_blas_threads):
    network, x, seen = Network([4, 1000, 1000, 4], rank=1), load_iris().x_train, []
    watch = [lambda step: seen.append(blas_threads())]
    train(network, x, x, batch_size=batch_size, n_iter=1, learning_rate=1e-3, observers=watch)
    assert (seen, blas_threads()) == ([{threads}], {2})

"""A real Dask scheduler and two workers, on loopback. One's clock is ahead, one's behind."""

import subprocess
import sys
import time
from contextlib import suppress

import psutil
import pytest
from distributed import Client

from model import CaseError, solve
from model.case.futures import Ranges
from model.parallel.cluster import connect
from model.parallel.watch import NOBODY, Clock, Watch
from model.parallel.workers import Workers
from model.results.verdict import find_verdict
from model.solving.options import Options
from model.solving.planner import find_plan
from model.studies.stress import stress_test
from model.studies.tradeoffs import risk_sweep
from tests.browser.driver import ROOT, free_port
from tests.helpers import expected, known, known_2, speed
from tests.reliability.test_standard import TOWN

DASK = """import runpy, time
true_time = time.time
time.time = lambda: true_time() + {}
runpy.run_module("dask", run_name="__main__")"""


@pytest.fixture
def cluster(tmp_path):
    port, processes = free_port(), []
    address = f"tcp://127.0.0.1:{port}"

    def dask(*arguments, ahead=0):
        common = ["--host=127.0.0.1", "--no-dashboard", "--dashboard-address=127.0.0.1:0"]
        command = [sys.executable, "-c", DASK.format(ahead), *arguments, *common]
        processes.append(psutil.Popen(command, cwd=ROOT, stderr=subprocess.DEVNULL))

    try:
        dask("scheduler", f"--port={port}")
        for ahead in 7200, -7200:
            folder = f"--local-directory={tmp_path}"
            dask("worker", address, "--nthreads=1", "--no-nanny", folder, ahead=ahead)
        with Client(address, timeout=60) as client:
            client.wait_for_workers(2, timeout=60)
            yield address, processes[1:], client
    finally:
        for process in processes:
            with suppress(psutil.Error):
                process.kill()
                process.wait()


@pytest.mark.long
def test_the_same_answer_as_locally_also_when_a_worker_is_lost(cluster):
    address, workers, client = cluster
    case, remote = speed("fan_100"), Options(gap=0.005, time_limit=300, scheduler=address)
    local = solve(case, gap=0.005, time_limit=300, workers=1)
    plan = find_plan(case, remote)
    assert (plan.objective, plan.bound) == (local.objective, local.bound)
    assert all(client.run(lambda dask_worker: dask_worker.state.executed_count > 8).values())

    small = solve(known("shortfall"))
    there, here = (
        (
            stress_test(small.case, {"a": small}, Ranges(), 1, options, count=300)
            .replays["a"]
            .spending.tolist(),
            [p.objective for p in risk_sweep(small, options)],
        )
        for options in (remote, Options(gap=0.005, workers=1))
    )
    assert there == here

    class EndsAWorker(Watch):
        reports = 0

        def bounds(self, *_):
            self.reports += 1

        def stopped(self):  # asked while a pass is out on the cluster
            if self.reports >= 4 and workers[0].poll() is None:
                workers[0].kill()
            return False

    plan = find_plan(case, remote, EndsAWorker())
    assert workers[0].poll() is not None
    assert (plan.objective, plan.bound) == (local.objective, local.bound)


@pytest.mark.parametrize("scheme", ["tcp", "tpc"])
def test_an_unreachable_scheduler(scheme):
    with pytest.raises(CaseError, match=r"No Dask scheduler answers.*dask scheduler"):
        solve(known("by_hand"), scheduler=f"{scheme}://127.0.0.1:{free_port()}")


def test_hours_are_dispatched_on_the_cluster(cluster):
    address, _, client = cluster
    plan = solve(known_2("hours_1"), gap=1e-4, time_limit=300, scheduler=address)
    assert plan.objective == pytest.approx(expected("hours_1")["objective"], rel=1e-4)
    assert all(client.run(lambda dask_worker: dask_worker.state.executed_count > 0).values())


@pytest.mark.long
def test_outages_are_simulated_on_the_cluster_as_they_are_locally(cluster):
    plan = solve(TOWN)
    there, here = (find_verdict(plan, Options(scheduler=at)) for at in (cluster[0], None))
    assert there.values.all() and (there.values == here.values).all()


def seconds_left(clock):
    left = clock.left
    time.sleep(1)
    return left


def check_time_left(workers):
    """Six tasks of a second each on two workers: the last waits for two seconds at least."""
    clock = Clock(time.perf_counter() + 3600)
    left = workers.map(seconds_left, [clock] * 6, NOBODY)
    assert all(clock.left - 60 < seconds <= 3600 for seconds in left)
    assert min(left) < 3599


def test_a_task_has_its_time_less_its_wait_whatever_the_workers_clock_says(cluster):
    address, _, client = cluster
    with connect(address) as workers:
        check_time_left(workers)
    assert all(client.run(lambda dask_worker: dask_worker.state.executed_count > 0).values())


def test_a_local_task_has_its_time_less_its_wait():
    check_time_left(Workers(2))

import os
import time

import psutil
import pytest

from model import CaseError, SolverError, load_case
from model.parallel import jobs
from model.parallel.jobs import Job, Owner
from model.parallel.watch import Stopped
from model.runs.run import solve_run
from model.solving.options import Options
from tests.helpers import speed


def endless():
    return Job(solve_run, speed("tree_243"), {}, Options(gap=0, time_limit=3600, workers=2))


def until(condition):
    for _ in range(1200):
        if found := condition():
            return found
        time.sleep(0.05)
    raise TimeoutError


def test_a_queued_job_can_be_stopped(monkeypatch):
    monkeypatch.setattr(jobs, "_MOST_RUNNING", 0)
    job = endless()
    assert "waiting" in until(lambda: job.progress)[1]
    job.stop()
    assert job.wait(30)
    with pytest.raises(Stopped):
        job.result()


def test_a_job_that_nobody_waits_for_ends(monkeypatch):
    monkeypatch.setattr(jobs, "_UNWANTED_SECONDS", 0)
    job = endless()
    until(lambda: job.pid)
    job.is_wanted = lambda: False
    assert job.wait(60)


def test_a_study_has_a_lower_priority_than_a_slider_whatever_ran_before():
    def priority(is_background):
        return Job(jobs.unwatched, os.nice, 0, is_background=is_background).result()

    assert [priority(each) for each in (True, False, True)] == [10, os.nice(0), 10]


def test_a_killed_solver_leaves_no_workers():
    job = endless()
    solver = psutil.Process(until(lambda: job.pid))
    until(lambda: job.history)
    workers = [c for c in solver.children() if "popen_loky" in " ".join(c.cmdline())]
    assert len(workers) == 2
    solver.kill()
    with pytest.raises(SolverError, match="ended unexpectedly"):
        job.result()
    until(lambda: not any(w.is_running() and w.status() != "zombie" for w in workers))


@pytest.mark.parametrize(
    ("size", "seconds", "cause"),
    [(900, 1, "the time limit is 1 s"), (3000, 3600, "1,000 MB are allowed")],
)
def test_a_job_that_is_too_large_is_refused_before_it_is_built(size, seconds, cause, monkeypatch):
    monkeypatch.delattr("model.solving.methods.compile_tree")
    options = Options(method="direct", time_limit=seconds, most_megabytes=1000)
    with pytest.raises(CaseError, match=cause):
        solve_run(load_case("us-2025-2050"), {"futures": "fan", "fan_size": size}, options)


@pytest.fixture
def start(monkeypatch):
    """Starts jobs that hold their places until they are stopped, with no process behind them."""
    started = []

    def hold(job, *_):
        job.pid = 1
        until(lambda: job.stopping)

    def start(visitor, is_long, count=1):
        new = [Job(print, owner=Owner(visitor, is_long)) for _ in range(count)]
        started.extend(new)
        return new

    monkeypatch.setattr(jobs, "_take_runner", lambda _: None)
    monkeypatch.setattr(Job, "_run", hold)
    yield start
    for job in started:
        job.stop()
        job.wait()


def test_eight_refines_hold_up_nobody(start):
    refines = start("greedy", True, 8)
    until(lambda: all(job.pid for job in refines[:3]))
    for visitor, is_long in ("second", True), ("second", False), ("greedy", False):
        (job,) = start(visitor, is_long)
        until(lambda job=job: job.pid)
    assert not any(job.pid for job in refines[3:])


def test_refines_leave_two_places_and_whoever_holds_fewest_is_next(start):
    greedy = start("greedy", True, 8)
    until(lambda: greedy[2].pid)
    others = [start(visitor, True)[0] for visitor in "abcd"]
    until(lambda: all(job.pid for job in others[:3]))
    sliders = [start(visitor, False)[0] for visitor in "ef"]
    until(lambda: all(job.pid for job in sliders))
    assert not others[3].pid
    for job in (*sliders, greedy[0]):
        job.stop()
    until(lambda: others[3].pid)
    assert not greedy[3].pid


def test_a_visitor_alone_gets_every_job_done_in_turn(start):
    for job in start("alone", True, 8):
        until(lambda job=job: job.pid)
        job.stop()

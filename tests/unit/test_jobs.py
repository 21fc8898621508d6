import threading

import numpy as np
import pytest

from components import jobs
from models.analysis.ensemble import EnsembleSettings, ensemble
from models.analysis.trajectory import trajectory
from models.base import budget, cache
from models.catalogue import load_scenario
from models.errors import SolveError
from tests.support import typed

ENDLESS = (load_scenario("relapse"), EnsembleSettings(10**4, 10_000, seed=99))


def test_a_long_job_gives_the_same_result_and_leaves_it_in_the_cache():
    request = (load_scenario("relapse"), EnsembleSettings(10**4, 20, seed=5))
    elsewhere = jobs.run(ensemble, *request)
    with budget.limited(jobs.QUICK_SECONDS):
        assert ensemble(*request) is elsewhere
    assert np.array_equal(ensemble.__wrapped__(*request).mean, elsewhere.mean)


def test_a_long_job_reports_progress_and_is_cancelled_by_closing():
    job = jobs.run_long(ensemble, *ENDLESS)
    assert next(done for done in job if done) < 1
    job.close()
    helper = jobs._idle[-1]
    assert helper.usable


def test_a_helper_that_dies_ends_in_a_message_and_is_replaced():
    jobs.run(ensemble, load_scenario("relapse"), EnsembleSettings(100, 2))
    helper, job = jobs._idle[-1], jobs.run_long(ensemble, *ENDLESS)
    next(job)
    helper.process.kill()
    with pytest.raises(SolveError, match="stopped unexpectedly"):
        list(job)
    assert len(jobs.run(ensemble, load_scenario("relapse"), EnsembleSettings(100, 3)).ends) == 3


def test_a_full_queue_refuses_long_jobs_but_not_quick_ones(client, monkeypatch):
    monkeypatch.setattr(jobs, "_admitted", threading.Semaphore(0))
    assert client.get("/api/relapse/ensemble.json?seed=77").status_code == 429
    assert client.get("/api/relapse/equilibria.json").status_code == 200


def test_a_solve_that_would_never_end_stops_at_its_budget():
    spinning = typed("-> X; 1e5*X\nX -> Y; 1e5*X*Y\nY -> ; 1e5*Y\nX = 2; Y = 1", t_end=1e6)
    with pytest.raises(budget.OutOfTime), budget.limited(0.01):
        trajectory(spinning)
    with pytest.raises(SolveError, match="limit of 2,000,000 evaluations"):
        trajectory(spinning)


def test_the_cache_is_bounded_and_its_arrays_are_read_only():
    for key in range(100):
        cache.store(key, np.zeros(2**17))
    assert cache.CAPACITY_BYTES / 2 < cache.used_bytes() <= cache.CAPACITY_BYTES
    with pytest.raises(ValueError, match="read-only"):
        trajectory(load_scenario("relapse")).states[0] = 0


def test_a_waiting_job_leaves_the_queue_when_its_client_has_gone(client, monkeypatch):
    monkeypatch.setattr(jobs, "_admitted", threading.Semaphore(1))
    monkeypatch.setattr(jobs, "_running", threading.Semaphore(0))  # every helper is taken
    gone = iter([False, True])
    environ = {"waitress.client_disconnected": lambda: next(gone)}
    response = client.get("/api/relapse/workbook.xlsx", environ_overrides=environ)
    assert "connection was closed" in response.json["error"]
    assert jobs._admitted.acquire(blocking=False)


def test_work_that_is_done_once_is_spared_only_within_limits(monkeypatch):
    clock = iter([0.0, 0.0, 0.25, 0.3, 0.3, 0.55, 0.55])
    monkeypatch.setattr(budget.time, "thread_time", lambda: next(clock))
    with budget.limited(0.15):
        with budget.once():
            pass
        budget.check()
        with budget.once():
            pass
        with pytest.raises(budget.OutOfTime):
            budget.check()


def test_the_cache_drops_what_was_used_longest_ago_and_counts_a_key_once():
    made = []

    @cache.cached
    def sixth(key):
        made.append(key)
        return np.zeros(cache.CAPACITY_BYTES // 6 // 8)

    cache.clear()
    for key in "abcdeafab":
        sixth(key)
    assert "".join(made) == "abcdefb"
    cache.clear()
    cache.store("twice", np.zeros(1000))
    once = cache.used_bytes()
    cache.store("twice", np.zeros(1000))
    assert cache.used_bytes() == once > 8000

"""Interrupts, threads, other processes and memory."""

import gc
import multiprocessing
import os
import pickle
import signal
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

import splitgen as sg

Q, P = [0.25, 0.0], [0.0, 0.125]


def interrupted(job):
    # A process in the background begins with this signal ignored.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    # The timer's thread runs only if the job has released the GIL.
    threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT)).start()
    with pytest.raises(KeyboardInterrupt):
        job()


def test_an_interrupted_run_goes_on_as_if_it_had_not_been(henon):
    run, calm = (sg.Integrator(henon, Q, P, 0.25) for _ in range(2))
    interrupted(lambda: run.advance(10**15))
    assert run.time > 0
    calm.advance(round(run.time / 0.25) + 5)
    run.advance(5)
    np.testing.assert_array_equal(run.q, calm.q)


@pytest.mark.parametrize("step", [{"h": 0.25}, {}])
def test_an_ensemble_can_be_interrupted(henon, step):
    interrupted(lambda: sg.integrate(henon, 500 * [Q], P, [0, 1e12 if step else 1e7], **step))
    assert sg.integrate(henon, Q, P, [0, 1]).fate == "completed"


def test_a_progress_bar_reaches_its_end(henon, capsys):
    sg.integrate(henon, 100 * [Q], P, [0, 1e4], h=0.25, show_progress=True)
    assert "4.00M/4.00M" in capsys.readouterr().err


def sweep(model, value):
    return sg.integrate(model, 200 * [Q], P, [0, 20], h=0.25, params={"lambda": value}, section="y")


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
@pytest.mark.parametrize("start", ["fork", "spawn"])
def test_other_processes_give_the_same_results(henon, start):
    expected = [sweep(henon, value) for value in (0.5, 1.0)]
    with multiprocessing.get_context(start).Pool(2) as pool:
        found = pool.starmap_async(sweep, [(henon, 0.5), (henon, 1.0)]).get(timeout=120)
    for ours, theirs in zip(found, expected, strict=True):
        np.testing.assert_array_equal(ours.crossings.q, theirs.crossings.q)


def test_threads_share_a_model_that_is_not_yet_compiled(henon):
    fresh = pickle.loads(pickle.dumps(henon))
    with ThreadPoolExecutor(4) as pool:
        for result in pool.map(lambda _: sweep(fresh, 1.0), range(8)):
            np.testing.assert_array_equal(result.q, sweep(henon, 1.0).q)


def test_new_values_compile_nothing(henon, monkeypatch):
    sweep(henon, 1.0)
    run = sg.Integrator(henon, Q, P, 0.25)
    run.advance()
    monkeypatch.delattr("splitgen._jit.compile_text")
    sweep(henon, 0.9)
    run.set_params({"lambda": 0})
    run.set_state([1, 0], [0, 0])
    run.advance(4)
    assert run.q[0] == pytest.approx(np.cos(1), abs=1e-12)


@pytest.mark.skipif(not Path("/proc/self/statm").exists(), reason="it reads the process's size as Linux gives it")
def test_dropped_models_leak_nothing():
    def size_after(models):
        for number in models:
            run = sg.Integrator(sg.Potential(f"x^2*{number}/9999", "x"), 1, 0, 0.1, method="VelocityVerlet")
            if number % 10 == 0:
                run.advance()
        gc.collect()
        return int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE")

    before = size_after(range(1, 1000))
    assert size_after(range(1000, 11000)) - before < 2e6

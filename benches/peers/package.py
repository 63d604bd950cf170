"""splitgen's Python package: the jobs of `watching.py`, short calls, and the wait for a first result."""

from __future__ import annotations

import os
import subprocess
import sys
import time
import timeit

import numpy as np

import splitgen as sg
from contestants import Entry
from watching import SAMPLES, START

os.environ["RAYON_NUM_THREADS"] = "1"
MODEL = 'sg.Potential("(x^2 + y^2)/2 + c*(x^2*y - y^3/3)", "x y", {"c": 1})'
ORBITS = "q, p = np.tile([0, 0.1], (64, 1)), np.linspace([0.4, 0], [0.49, 0], 64)"
TAYLOR = """
heyoka.llvm_state.set_diskcache_enabled(False)
x, y, px, py = heyoka.make_vars("x", "y", "px", "py")
system = [(x, px), (y, py), (px, -x - 2 * heyoka.par[0] * x * y), (py, -y - heyoka.par[0] * (x * x - y * y))]
"""
# What is done before the clock starts, and what after.
FIRST = {
    "splitgen:import": ("", "import splitgen"),
    "heyoka:import": ("", "import heyoka"),
    "splitgen:orbit": ("import splitgen as sg", f"sg.integrate({MODEL}, [0.25, 0], [0, 0.125], [0, 1000], tol=1e-12)"),
    "heyoka:orbit": ("import heyoka", TAYLOR + "heyoka.taylor_adaptive(system, [0.25, 0, 0, 0.125], pars=[1.0], tol=1e-14).propagate_until(1000.0)"),
    "splitgen:sali": (f"import splitgen as sg, numpy as np; {ORBITS}", f"sg.integrate({MODEL}, q, p, [0, 100], tol=1e-12, indicator='sali')"),
    "heyoka:sali": (
        f"import heyoka, numpy as np, watching; heyoka.llvm_state.set_diskcache_enabled(False); {ORBITS}",
        """
solver = heyoka.taylor_adaptive_batch(watching.equations(2), np.zeros((12, 4)), pars=np.ones((1, 4)), tol=1e-14)
for batch in np.split(np.c_[q, p, np.tile([1e-9, 0, 0, 0, 0, 1e-9, 0, 0], (64, 1))], 16):
    solver.state[:] = batch.T
    solver.set_time(0.0)
    solver.propagate_until(100.0)
""",
    ),
}


class FirstCall:
    """Each answer comes from a new process, and includes compiling."""

    def ask(self, job: str, entry: Entry) -> list[float]:
        before, timed = FIRST[entry.method]
        code = f"import time\n{before}\nclock = time.perf_counter()\n{timed}\nprint(time.perf_counter() - clock)"
        return [float(subprocess.check_output([sys.executable, "-c", code], cwd=os.path.dirname(__file__)))]


class Package:
    def __init__(self) -> None:
        self.model = sg.Potential("(x^2 + y^2)/2 + c*(x^2*y - y^3/3)", "x y", {"c": 1})

    def ask(self, job: str, entry: Entry) -> list[float]:
        q = START[:2]
        p = np.outer(1 - 0.01 * np.arange(entry.size) / entry.size, START[2:])
        times = np.linspace(0, entry.end, SAMPLES + 1 if entry.method == "samples" else 2)
        observer = {"section": {"section": "x"}, "sali": {"indicator": "sali"}}.get(entry.method, {})
        clock = time.perf_counter()
        result = sg.integrate(self.model, q, p, times, h=entry.end / entry.setting, track_energy=entry.method == "energy", **observer)
        seconds = (time.perf_counter() - clock) / entry.size
        if result.crossings:
            count = result.crossings.count[0]
            return [seconds, count, result.crossings.t[0, count - 1]]
        return [seconds, *result.q[0, SAMPLES // 3 + 1 if entry.method == "samples" else -1]]

    def print_short_calls(self) -> None:
        run = sg.Integrator(self.model, START[:2], START[2:], 0.25)
        for name, call in [
            ("Integrator.advance(1)", run.advance),
            ("Integrator.set_params", lambda: run.set_params({"c": 0.9})),
            ("integrate, one step", lambda: sg.integrate(self.model, START[:2], START[2:], [0, 0.25], h=0.25, params={"c": 0.9})),
        ]:
            print(f"{name}: {min(timeit.repeat(call, number=200, repeat=5)) / 200 * 1e6:.1f} µs")

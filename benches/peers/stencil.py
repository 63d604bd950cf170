"""Devito on the φ⁴ cube between walls, which are its halo of zeros and cost it nothing.

One turn of its time loop is a kick and the drift after it, fused. It runs on one core, with the block
sizes that its autotuner finds. The method of an entry is Devito's level of optimisation.
"""

from __future__ import annotations

import functools
import time

import devito
import numpy as np

from contestants import Entry

devito.configuration["log-level"] = "ERROR"
devito.configuration["language"] = "C"


class Devito:
    @functools.cache
    def compiled(self, entry: Entry):
        steps, h = int(entry.setting), entry.end / entry.setting
        a, b = entry.coefficients[::2], entry.coefficients[1:-1:2]
        kicks, drifts = np.tile(b, steps), np.tile([*a[1:-1], a[-1] + a[0]], steps)
        drifts[-1] = a[-1]

        grid = devito.Grid(shape=(entry.size,) * 3, dtype=np.float64)
        u = devito.TimeFunction(name="u", grid=grid, time_order=1, space_order=1)
        p = devito.Function(name="p", grid=grid, space_order=0)
        kick, drift = (devito.Function(name=name, dimensions=(grid.time_dim,), shape=kicks.shape, dtype=np.float64) for name in "ba")
        kick.data[:], drift.data[:] = h * kicks, h * drifts
        neighbours = sum(u.subs(axis, axis + side * axis.spacing) for axis in grid.dimensions for side in (-1, 1))
        equations = [devito.Eq(p, p + kick * (neighbours - u * (5 + u * u))), devito.Eq(u.forward, u + drift * p)]
        operator = devito.Operator(equations, opt=("advanced", {"blockinner": entry.method == "inner"}))
        tuned = operator.arguments(time_M=len(kicks) - 1, autotune=("aggressive", "preemptive"))
        arguments = {name: size for name, size in tuned.items() if name.endswith("_size") and "blk" in name}
        return functools.partial(operator.apply, time_M=len(kicks) - 1, **arguments), u, p, h * a[0], len(kicks) % 2

    def ask(self, job: str, entry: Entry) -> list[float]:
        run, u, p, opening, last = self.compiled(entry)
        start = (np.arange(entry.size**3) % 17 / 34).reshape(p.shape)
        u.data[0], p.data[:] = start + opening * start, start
        clock = time.perf_counter()
        summary = run()
        # Its own timers leave out the Python around the kernel.
        seconds = min(time.perf_counter() - clock, sum(section.time for section in summary.values()))
        end = np.asarray(u.data[last]).ravel()
        return [seconds, *(float(end[part * (len(end) - 1) // 4]) for part in range(5))]

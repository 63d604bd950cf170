"""Chooses the step size for a tolerance."""

import contextlib
import itertools
import math
from dataclasses import replace

import numpy as np

from . import _core
from ._arguments import Array
from ._job import Job
from ._potential import Potential
from ._result import worst_error

# So many orbits stand for all, at so many places along the run.
_PILOTS = 4
_PLACES = 8
_TRIAL_STEPS = 32
_MOST_HALVINGS = 24
_ROUGH_STEPS = 256
_ROUGH_ERROR = 1e-3


def fitted(size: float, times: Array) -> float:
    """The longest step up to `size` that divides the run, and also the spacing of evenly spaced times if that is wider."""
    span = float(times[-1] - times[0])
    intervals = len(times) - 1
    if size < abs(span) / intervals and np.allclose(np.diff(times), span / intervals, rtol=1e-9, atol=0):
        return span / (intervals * math.ceil(abs(span) / intervals / size))
    return span / math.ceil(abs(span) / size)


def _pilots(job: Job, size: int) -> Job:
    """The fastest start, the farthest one, and some that are spread over the rest."""
    q, p = job.q0.reshape(-1, size), job.p0.reshape(-1, size)
    spread = np.linspace(0, len(q) - 1, _PILOTS - 2).astype(int)
    chosen = sorted({int(np.abs(p).max(axis=1).argmax()), int(np.abs(q).max(axis=1).argmax()), *spread.tolist()})
    values = job.values[chosen] if job.values.ndim > 1 else job.values
    return Job(q[chosen], p[chosen], values, job.times, is_compensated=job.is_compensated, seed=job.seed, shape=(len(chosen),))


def _tuned(model: Potential, method: _core.Method, pilot: Job, tol: float) -> float | None:
    """Rust's `tune_step` needs the orbit's scale of time. Ever shorter rough runs find it, and end before any escape."""
    duration = float(pilot.times[-1] - pilot.times[0])
    for _ in range(_MOST_HALVINGS):
        h = duration / _ROUGH_STEPS
        rough = replace(pilot, times=np.array([0, duration])).run(model, method, h)
        if rough.fate == "completed" and worst_error(rough) < _ROUGH_ERROR:
            run = _core.Run(
                model._formula, method, pilot.values.tolist(), [pilot.q0.tolist(), pilot.p0.tolist()], (0.0, h), pilot.is_compensated, pilot.seed
            )
            return abs(run.tune_step(tol, abs(duration)))
        duration /= 4
    return None


def _by_energy(model: Potential, method: _core.Method, pilots: Job, tol: float) -> float | None:
    sizes = []
    for index, (q, p) in enumerate(zip(pilots.q0, pilots.p0, strict=True)):
        values = pilots.values[index] if pilots.values.ndim > 1 else pilots.values
        pilot = replace(pilots, q0=q, p0=p, values=values, shape=(), keeps_samples=False, tracks_energy=True)
        # An orbit at rest says nothing. The run itself reports a bad start, and a tolerance that round-off prevents.
        with contextlib.suppress(ValueError):
            sizes.append(_tuned(model, method, pilot, tol))
    return min(filter(None, sizes), default=None)


def _by_halving(model: Potential, method: _core.Method, pilots: Job, tol: float) -> tuple[float, float]:
    """Compares short stretches at h and h/2. A whole run would not do, since chaos parts the two at any h."""
    values = pilots.values.reshape(-1)

    def states(q: Array, p: Array, times: Array, h: float) -> Array:
        job = Job(q.reshape(-1), p.reshape(-1), values, times, is_compensated=pilots.is_compensated, seed=pilots.seed, shape=pilots.shape)
        result = job.run(model, method, h)
        assert result.q is not None and result.p is not None
        return np.stack([result.q, result.p])

    def error_at(h: float) -> float:
        q, p, worst = pilots.q0, pilots.p0, 0.0
        for start, end in itertools.pairwise(places):
            stretch = start + h * np.arange(1 + min(_TRIAL_STEPS, round((end - start) / h)))
            coarse, fine = (states(q, p, stretch, step) for step in (h, h / 2))
            if np.isnan(coarse).sum() > np.isnan(fine).sum() + 2 * fine[:, :, 0].size:
                return math.inf
            gap, scale = (np.fmax.reduce(np.abs(array), axis=(2, 3), initial=0.0) for array in (coarse - fine, fine))
            worst = max(worst, float(np.max(gap / np.maximum(scale, np.finfo(float).tiny))))
            if worst > tol:
                break
            later = states(q, p, np.array([start, end]), h)[:, :, 1]
            # A pilot that has ended begins again from where it was.
            q, p = np.where(np.isnan(later), [q, p], later)
        return worst

    places = np.linspace(pilots.times[0], pilots.times[-1], _PLACES + 1)
    h = float(places[1] - places[0]) / 4
    best = (math.inf, h)
    for _ in range(_MOST_HALVINGS):
        error = error_at(h)
        # Once the error is small and no longer falls, it is round-off.
        if best[0] < 1e-10 and error > best[0] / 2:
            break
        best = min(best, (error, h))
        if error <= tol:
            break
        h /= 2
    return abs(best[1]), best[0]


def choose(model: Potential, method: _core.Method, job: Job, tol: float) -> tuple[float, float]:
    """The size of the step, and the error of the trials if they measured no energy."""
    pilots = _pilots(job, model.coordinates)
    size = _by_energy(model, method, pilots, tol) if model._formula.has_balance else None
    if size is not None:
        return size, 0.0
    if model._source.temperatures:
        # Runs with different steps have different noise, so only the balance can judge them.
        return abs(float(job.times[-1] - job.times[0])) / _ROUGH_STEPS, 0.0
    try:
        return _by_halving(model, method, pilots, tol)
    except ValueError:
        # A pilot's start may be bad. Only the whole job can name its orbit.
        replace(job, times=job.times[[0, -1]]).run(model, method, float(job.times[-1] - job.times[0]))
        raise

"""`integrate`: checks and broadcasts its arguments, and runs the job at a step that meets the tolerance."""

import math
import warnings
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from . import _step
from ._arguments import Array, Path, load_method, real, real_array, states, whole
from ._job import Job, check_memory
from ._potential import Params, Potential, changed, checked
from ._result import Result, worst_error
from ._text import Formula, Texts, condition, is_list, observables, text

_DEFAULT_TOL = 1e-10
# A run that misses the tolerance is repeated with shorter steps, at most so often.
_MOST_REPEATS = 3
_DIRECTIONS = {"rising": 1, "falling": -1, "either": 0}


class AccuracyWarning(UserWarning):
    """A run has missed its `tol`."""


def _times(t: ArrayLike) -> Array:
    times = np.array(real_array("t", t))
    if times.ndim != 1 or len(times) < 2:
        raise ValueError(f"t must be a list of at least two times, of which the first is the start, but its shape is {times.shape}")
    if not np.isfinite(times).all():
        raise ValueError("t must be finite")
    first, last = float(times[0]), float(times[-1])
    if first == last or (times[1:] < times[:-1] if first < last else times[1:] > times[:-1]).any():
        raise ValueError("t must rise or fall from its first time to its last")
    real("the length of the run", last - first)
    return times


def _event(name: str, event: Formula, default: str) -> tuple[Texts, int] | None:
    if event is None:
        return None
    formula, direction = event if is_list(event) and len(event) == 2 else (event, default)
    if not isinstance(direction, str) or direction not in _DIRECTIONS:
        raise ValueError(f"{name} takes one formula, or a formula and one of 'rising', 'falling' and 'either', not {event!r}")
    formula = text(name, formula)
    return [(formula, formula)], _DIRECTIONS[direction]


def _indicator(indicator: str | tuple[str, int] | None, coordinates: int) -> tuple[str, int] | None:
    match indicator:
        case None:
            return None
        case "sali":
            return "sali", 2
        case "lyapunov":
            return "lyapunov", 1
        case ("lyapunov" | "gali" as name, vectors):
            if not 1 <= whole("the count of deviation vectors", vectors) <= 2 * coordinates:
                raise ValueError(f"this model has between 1 and {2 * coordinates} deviation vectors, not {vectors}")
            return name, vectors
    raise ValueError(f"indicator must be 'sali', 'lyapunov', ('lyapunov', k) or ('gali', k), not {indicator!r}")


def _starts(model: Potential, q0: ArrayLike, p0: ArrayLike, params: Params | None, times: Array) -> Job:
    size = model.coordinates
    q, p = states("q0", q0, size), states("p0", p0, size)
    values, leading = changed(model._params, params)
    shapes = {"q0": q.shape[:-1], "p0": p.shape[:-1]} | {f"the parameter {name!r}": shape for name, shape in leading.items()}
    try:
        shape = np.broadcast_shapes(*shapes.values())
    except ValueError:
        raise ValueError("the orbits' axes do not broadcast: " + ", ".join(f"{name} has {axes}" for name, axes in shapes.items())) from None
    orbits = math.prod(shape)
    is_swept = any(math.prod(axes) != 1 for axes in leading.values())
    check_memory(orbits * (2 * size + is_swept * sum(own.size for own in model._params.values())))

    def rows(array: Array, own: tuple[int, ...]) -> Array:
        # A copy, since another thread may change the user's array while the run reads it.
        copy = np.empty(shape + own)
        copy[...] = array
        return copy.reshape(orbits, math.prod(own))

    if is_swept:
        table = np.hstack([rows(value, model._params[name].shape) for name, value in values.items()])
    else:
        table = np.concatenate([np.empty(0), *(value.reshape(-1) for value in values.values())])
    return Job(rows(q, (size,)).reshape(-1), rows(p, (size,)).reshape(-1), table, times, shape=shape)


def integrate(
    model: Potential,
    q0: ArrayLike,
    p0: ArrayLike,
    t: ArrayLike,
    *,
    method: Path | None = None,
    h: float | None = None,
    tol: float | None = None,
    params: Params | None = None,
    states: bool = True,
    section: Formula = None,
    stop_at: Formula = None,
    stop_when: Formula = None,
    record: Formula = None,
    average: Formula = None,
    indicator: str | tuple[str, int] | None = None,
    skip_transient: int = 0,
    stop_below: float | None = None,
    compensated: bool = False,
    track_energy: bool = True,
    seeded: int | None = None,
    first_orbit: int = 0,
    check_class: bool = True,
    show_progress: bool = False,
) -> Result:
    """Integrates one orbit or many, on all cores.

    Events, conditions and observables are formulas in the variables, their momenta (`px` or `p_x` for `x`), the time `t`,
    the parameters and the model's definitions.

    Args:
        model: The system.
        q0: The positions at ``t[0]``. The last axis has the coordinates, and the others broadcast with those of `p0` and `params`.
        p0: The momenta.
        t: The times at which to keep the state, rising or falling.
        method: A name from the catalogue, or the path of a method file. The default is the best for the model's class.
        h: The step size. The run then ends with the step that holds ``t[-1]``.
        tol: The relative energy error to choose the step for. The default is 1e-10. With `h` it is only checked.
        params: Other values for some of the parameters. Axes before a parameter's own are those of the orbits.
        states: Whether to keep `q` and `p` at the times `t`.
        section: Keeps the points where this rises through zero. ``(formula, "falling")`` and ``"either"`` choose another direction.
        stop_at: Ends an orbit where this crosses zero, in either direction unless one is given.
        stop_when: Ends an orbit after the first step at which this holds, such as ``"x > 1 or x^2 + y^2 > 4"``.
        record: A formula, or a list of them, to keep at the times `t`.
        average: A formula, or a list of them, to average over time.
        indicator: "sali", "lyapunov" for the largest exponent, ``("lyapunov", k)`` or ``("gali", k)``.
        skip_transient: The steps before the Lyapunov exponents begin to count.
        stop_below: Ends an orbit as "chaotic" once its SALI or GALI is below this.
        compensated: Whether to trade speed for less round-off.
        track_energy: Whether to measure the energy at each step. Without it nothing checks `tol` after the trials.
        seeded: The seed of the baths' noise, which a model with baths needs.
        first_orbit: The number of the first orbit, which selects the noise. Give it to run an ensemble in parts.
        check_class: Whether to refuse a method that would lose order on this model.
        show_progress: Whether to show a tqdm bar.

    Raises:
        ValueError: If an argument is wrong, or the result would not fit in memory.
        TypeError: If an argument has the wrong type.

    Warns:
        AccuracyWarning: If the error is above `tol`.
    """
    formula = checked(model)._formula
    loaded = load_method(method, formula, check_class)
    starts = _starts(model, q0, p0, params, _times(t))
    if indicator is None and (skip_transient or stop_below is not None):
        raise ValueError("skip_transient and stop_below need an indicator")
    job = replace(
        starts,
        keeps_samples=bool(states),
        section=_event("section", section, "rising"),
        stop_at=_event("stop_at", stop_at, "either"),
        stop_when=None if stop_when is None else condition(stop_when),
        record=observables("record", record),
        record_axes=(len(record),) if is_list(record) else (),
        average=observables("average", average),
        average_axes=(len(average),) if is_list(average) else (),
        indicator=_indicator(indicator, model.coordinates),
        skip_transient=whole("skip_transient", skip_transient),
        stop_below=None if stop_below is None else real("stop_below", stop_below),
        is_compensated=bool(compensated),
        tracks_energy=bool(track_energy) and formula.has_balance,
        seed=None if seeded is None else whole("seeded", seeded, bits=64),
        first_orbit=whole("first_orbit", first_orbit),
    )
    target = (_DEFAULT_TOL if h is None else math.inf) if tol is None else real("tol", tol)
    if target <= 0:
        raise ValueError(f"tol must be positive, not {tol}")

    span = float(job.times[-1] - job.times[0])
    if h is not None or not job.q0.size:
        size = span if h is None else real("h", h)
        if size == 0 or size < 0 < span or abs(span / size) > 2**53:
            raise ValueError(f"h = {size} does not lead from {job.times[0]} to {job.times[-1]} in fewer than 2**53 steps")
        if h is not None and tol is not None and not job.tracks_energy:
            raise ValueError("this run measures no energy, so it cannot check tol; give h or tol, not both")
        result = job.run(model, loaded, math.copysign(size, span), show_progress)
        error = worst_error(result)
    else:
        size, trial_error = _step.choose(model, loaded, job, target)
        result = job.run(model, loaded, _step.fitted(size, job.times), show_progress)
        for _ in range(_MOST_REPEATS):
            before = worst_error(result)
            if before <= target:
                break
            size = abs(result.h) * max(0.25, 0.85 * (target / before) ** (1 / loaded.order))
            del result
            result = job.run(model, loaded, _step.fitted(size, job.times), show_progress)
            if worst_error(result) > before / 2:
                break
        error = worst_error(result) if job.tracks_energy else trial_error
    if error > target:
        advice = "give a smaller h" if h is not None or error > 1e-12 else "this is round-off, which compensated=True lowers"
        warnings.warn(f"the error is {error:.1e} at h = {result.h:.3g}, above tol = {target:g}; {advice}", AccuracyWarning, stacklevel=2)
    return result

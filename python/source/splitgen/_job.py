"""One run of the ensemble driver at a given step size."""

import math
import os
from dataclasses import dataclass

import numpy as np

from . import _core
from ._arguments import Array, progress_bar
from ._potential import Potential
from ._result import FATES, Crossings, Result
from ._text import Texts


class TooLarge(MemoryError, ValueError):
    """The result would not fit in the machine's memory."""


def check_memory(numbers: int) -> None:
    try:
        memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    except (AttributeError, ValueError):
        return
    if 8 * numbers > memory:
        raise TooLarge(
            f"the result needs {8 * numbers / 1e9:,.0f} GB, and this machine has {memory / 1e9:,.0f} GB; "
            "ask for fewer times or orbits, or keep only `record` with states=False"
        )


@dataclass(slots=True)
class Job:
    """The compiled half reads these, and says what they are."""

    q0: Array
    p0: Array
    values: Array
    times: Array
    keeps_samples: bool = True
    section: tuple[Texts, int] | None = None
    stop_at: tuple[Texts, int] | None = None
    stop_when: tuple[Texts, list[list[bool]]] | None = None
    average: Texts | None = None
    record: Texts | None = None
    indicator: tuple[str, int] | None = None
    skip_transient: int = 0
    stop_below: float | None = None
    is_compensated: bool = False
    tracks_energy: bool = False
    seed: int | None = None
    first_orbit: int = 0
    # The axes of the orbits, and those that the values of `record` and of `average` have.
    shape: tuple[int, ...] = ()
    record_axes: tuple[int, ...] = ()
    average_axes: tuple[int, ...] = ()

    def run(self, model: Potential, method: _core.Method, h: float, show_progress: bool = False) -> Result:
        size, orbits = model.coordinates, math.prod(self.shape)
        samples = (len(self.times), size) if self.keeps_samples else None
        shapes = [
            (4,),
            samples,
            samples,
            (2, size),
            (len(self.times), *self.record_axes) if self.record else None,
            self.average_axes if self.average else None,
            None if not self.indicator else (self.indicator[1],) if self.indicator[0] == "lyapunov" else (),
            (size,) if model._source.temperatures else None,
        ]
        check_memory(orbits * sum(math.prod(shape) for shape in shapes if shape is not None))
        arrays = [None if shape is None else np.empty(self.shape + shape) for shape in shapes]
        lists = [np.empty(0) if array is None else array.reshape(-1) for array in arrays]
        with progress_bar(show_progress, orbits * (self.times[-1] - self.times[0]) / h) as progress:
            points = _core.run_ensemble(model._formula, method, h, self, lists, progress) if orbits else np.empty(0)

        summary, q, p, end, record, average, indicator, heat = arrays
        assert summary is not None and end is not None
        return Result(
            t=self.times,
            q=q,
            p=p,
            fate=np.asarray(FATES[summary[..., 0].astype(np.intp)]),
            t_end=summary[..., 1],
            q_end=end[..., 0, :],
            p_end=end[..., 1, :],
            method=method.name,
            h=h,
            energy_error=summary[..., 2] if self.tracks_energy else None,
            crossings=self._crossings(points.reshape(-1, 1 + 2 * size), summary[..., 3], h) if self.section else None,
            record=record,
            average=average,
            indicator=indicator,
            heat=heat,
        )

    def _crossings(self, points: Array, counts: Array, h: float) -> Crossings:
        # The last step may reach beyond the last time.
        is_within = (points[:, 0] - self.times[-1]) * h <= 0
        owners = np.repeat(np.arange(counts.size), counts.astype(np.intp).reshape(-1))[is_within]
        count = np.bincount(owners, minlength=counts.size).reshape(self.shape).astype(np.int64)
        most, size = int(count.max(initial=0)), points.shape[1] // 2
        check_memory(count.size * most * points.shape[1])
        padded = np.full((*self.shape, most, points.shape[1]), np.nan)
        padded[np.arange(most) < count[..., None]] = points[is_within]
        return Crossings(padded[..., 0], padded[..., 1 : 1 + size], padded[..., 1 + size :], count)

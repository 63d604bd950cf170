"""What `integrate` returns."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ._arguments import Array

# In the order of `FATES` in Rust.
FATES = np.array(["completed", "stopped", "escaped", "chaotic", "undefined"])


@dataclass(frozen=True, eq=False)
class Crossings:
    """The points of a section. An orbit with fewer than the most has NaN after its last.

    Attributes:
        t: Their times, of shape ``(*orbits, most)``.
        q: Their positions, of shape ``(*orbits, most, coordinates)``.
        p: Their momenta.
        count: How many each orbit has.
    """

    t: Array
    q: Array
    p: Array
    count: NDArray[np.int64]


@dataclass(frozen=True, eq=False)
class Result:
    """All that a run has found. Each array but `t` begins with the axes of the orbits. What was not asked for is `None`.

    Attributes:
        t: The times.
        q: The positions, of shape ``(*orbits, len(t), coordinates)``. They are NaN after an orbit's end.
        p: The momenta.
        fate: How each orbit ended: "completed", "stopped", "escaped", "chaotic" or "undefined".
        t_end: When it did.
        q_end: Its last finite position.
        p_end: Its momentum then.
        method: The method's name.
        h: The step size.
        energy_error: Each orbit's largest relative error at the end of a step. A damped or driven system has none.
        crossings: The points of `section`.
        record: The values of `record`, of shape ``(*orbits, len(t))``, with one more axis for a list of formulas.
        average: The averages over time, likewise.
        indicator: SALI or GALI at the end, or the Lyapunov exponents along one more axis.
        heat: The energy that each coordinate's bath has given.
    """

    t: Array
    q: Array | None
    p: Array | None
    fate: NDArray[np.str_]
    t_end: Array
    q_end: Array
    p_end: Array
    method: str
    h: float
    energy_error: Array | None
    crossings: Crossings | None
    record: Array | None
    average: Array | None
    indicator: Array | None
    heat: Array | None

    def __repr__(self) -> str:
        fates = ", ".join(f"{count} {fate}" for fate, count in zip(*np.unique(self.fate, return_counts=True), strict=True))
        error = "" if self.energy_error is None else f", energy error {worst_error(self):.1e}"
        return f"<Result of {self.method} with h = {self.h:.6g}: {fates or 'no orbits'}{error}>"


def worst_error(result: Result) -> float:
    """The largest energy error of the orbits that have stayed finite and defined."""
    if result.energy_error is None:
        return 0.0
    counts = (result.fate != "escaped") & (result.fate != "undefined") & ~np.isnan(result.energy_error)
    return float(np.max(result.energy_error, where=counts, initial=0.0))

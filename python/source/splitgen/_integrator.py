"""One orbit with a state."""

from numpy.typing import ArrayLike

from . import _core
from ._arguments import Array, Path, load_method, progress_bar, real, states, whole
from ._potential import Params, Potential, changed, checked


class Integrator:
    """One orbit that can be advanced, read, changed, saved and restored. A call that fails leaves it usable, as does Ctrl-C.

    Args:
        model: The system.
        q0: The positions.
        p0: The momenta.
        h: The step size. A negative one runs backwards.
        method: A name from the catalogue, or the path of a method file. The default is the best for the model's class.
        params: Other values for some of the parameters.
        time: The time of the start.
        compensated: Whether to trade speed for less round-off.
        seeded: The seed of the baths' noise, which a model with baths needs.
        check_class: Whether to refuse a method that would lose order on this model.
    """

    def __init__(
        self,
        model: Potential,
        q0: ArrayLike,
        p0: ArrayLike,
        h: float,
        *,
        method: Path | None = None,
        params: Params | None = None,
        time: float = 0.0,
        compensated: bool = False,
        seeded: int | None = None,
        check_class: bool = True,
    ) -> None:
        self._model = checked(model)
        self._method = load_method(method, model._formula, check_class)
        self._params = model._params
        self._params, values = self._changed(params)
        seed = None if seeded is None else whole("seeded", seeded, bits=64)
        clock = (real("time", time), real("h", h))
        self._run = _core.Run(model._formula, self._method, values, self._state(q0, p0), clock, bool(compensated), seed)

    def __repr__(self) -> str:
        return f"<Integrator by {self.method} with h = {self.h:.6g}, at time {self.time:.6g}>"

    def _state(self, q: ArrayLike, p: ArrayLike) -> list[list[float]]:
        arrays = [states("q", q, self._model.coordinates), states("p", p, self._model.coordinates)]
        if any(array.ndim > 1 for array in arrays):
            raise ValueError("an Integrator has one orbit; use `integrate` for many")
        return [array.tolist() for array in arrays]

    def _changed(self, params: Params | None) -> tuple[dict[str, Array], list[float]]:
        values, leading = changed(self._params, params)
        for name, axes in leading.items():
            if axes:
                raise ValueError(f"an Integrator has one value of the parameter {name!r}; use `integrate` for a sweep")
            values[name] = values[name].copy()
        return values, [entry for value in values.values() for entry in value.reshape(-1).tolist()]

    @staticmethod
    def _frozen(array: Array) -> Array:
        # It is a copy, so a change to it would be lost.
        array.flags.writeable = False
        return array

    @property
    def q(self) -> Array:
        """The positions. `set_state` changes them."""
        return self._frozen(self._run.q())

    @property
    def p(self) -> Array:
        """The momenta."""
        return self._frozen(self._run.p())

    @property
    def heat(self) -> Array:
        """The energy that each coordinate's bath has given. It is empty without baths."""
        return self._frozen(self._run.heat())

    @property
    def time(self) -> float:
        """The time."""
        return self._run.time()

    @property
    def h(self) -> float:
        """The step size."""
        return self._run.h()

    @property
    def method(self) -> str:
        """The method's name."""
        return self._method.name

    def _require_energy(self) -> None:
        if self._model._formula.is_driven:
            raise ValueError("a potential that depends on time has no constant energy; compare with a run at h/2")

    def energy(self) -> float:
        """The energy, unless the potential depends on time."""
        self._require_energy()
        return self._run.energy()

    def advance(self, steps: int = 1, *, show_progress: bool = False) -> None:
        """Takes so many steps. If one does not stay finite, it stops before that one and raises a `ValueError`."""
        steps = whole("steps", steps)
        if not show_progress:
            return self._run.advance(steps, None)
        with progress_bar(True, steps) as progress:
            return self._run.advance(steps, progress)

    def advance_to(self, time: float, *, show_progress: bool = False) -> None:
        """Goes to `time`, which may lie between two steps. Later steps stay on their grid."""
        time = real("time", time)
        with progress_bar(show_progress, abs((time - self.time) / self.h)) as progress:
            self._run.advance_to(time, progress)

    def track_energy(self, end: float, every: int = 1) -> float:
        """Goes to `end`, and returns the largest relative energy error at every so many steps."""
        self._require_energy()
        return self._run.track_energy(real("end", end), whole("every", every))

    def tune_step(self, tol: float, duration: float) -> float:
        """Sets and returns nearly the longest step whose energy error is below `tol`. Let the trials' `duration` cover several periods."""
        self._require_energy()
        return self._run.tune_step(real("tol", tol), real("duration", duration))

    def set_state(self, q: ArrayLike, p: ArrayLike) -> None:
        """Replaces the state."""
        self._run.set_state(self._state(q, p))

    def set_params(self, params: Params) -> None:
        """Replaces the values of some parameters."""
        new, values = self._changed(params)
        self._run.set_values(values)
        self._params = new

    def set_step(self, h: float) -> None:
        """Replaces the step size."""
        self._run.set_step(real("h", h))

    def set_time(self, time: float) -> None:
        """Sets the clock."""
        self._run.set_time(real("time", time))

    def save(self, path: Path) -> None:
        """Writes a checkpoint, which Rust opens too. A failure leaves an older file whole."""
        self._run.save(path)

    def restore(self, path: Path) -> None:
        """Goes on from a checkpoint of the same formula, parameters and method, with its step size and its seed."""
        self._run.restore(path)

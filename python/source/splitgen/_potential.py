"""A potential in named variables."""

import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arguments import Array, real_array
from ._text import Formula, text, texts

# The keys are names or SymPy symbols.
Params: TypeAlias = Mapping[Any, ArrayLike]


@dataclass(frozen=True)
class _Source:
    potential: str
    variables: list[tuple[str, list[int]]]
    fields: list[tuple[str, list[int]]]
    definitions: list[tuple[str, str]]
    masses: list[str]
    frictions: list[str]
    temperatures: list[str]
    time: str | None


def _variables(names: str | Iterable[Any]) -> list[tuple[str, list[int]]]:
    if not isinstance(names, str):
        names = " ".join(text("vars", name) for name in (names if isinstance(names, Iterable) else [names]))
    variables = []
    for word in re.findall(r"(?:\[[^\]]*\]|[^\s,])+", names):
        match = re.fullmatch(r"([^\[\]]+)((?:\[\s*[0-9]{1,9}\s*(?:,\s*[0-9]{1,9}\s*)*\])*)", word)
        if not match:
            raise ValueError(f"vars must be names, or arrays such as x[3], and {word!r} is neither")
        variables.append((match[1], [int(length) for length in re.findall(r"[0-9]+", match[2])]))
    if not variables:
        raise ValueError("vars is empty; name the coordinates, as in vars='x y'")
    return variables


def _by_name(name: str, mapping: Mapping[Any, Any] | None) -> dict[str, Any]:
    if mapping is None:
        return {}
    if not isinstance(mapping, Mapping):
        raise TypeError(f"{name} must be a dict with names as its keys, not {type(mapping).__name__}")
    return {text(f"a key of {name}", key): value for key, value in mapping.items()}


def _parameter(name: str, value: object) -> Array:
    array = real_array(f"the parameter {name!r}", value)
    if not (np.isfinite(array).all() if array.ndim else math.isfinite(array)):
        raise ValueError(f"the parameter {name!r} must be finite")
    return array


class Potential:
    """A system with the energy p²/2m + `v`. Formulas are strings or SymPy expressions.

    Args:
        v: The potential, such as ``"(x^2 + y^2)/2 + k*x^2*y"``.
        vars: The coordinates in the order of `q`, such as ``"x y"`` or ``"r[6][3]"``, or a list of names or symbols.
        params: The parameters' values, which are numbers or arrays. A run can change them with no new compilation.
        define: Names for formulas, each usable in what follows it.
        mass: One formula in the parameters, or a list with one for each variable or coordinate. The default is 1.
        time: The name of time, if `v` depends on it.
        damping: Rates of friction, given as the masses are.
        bath: ``{"friction": ..., "temperature": ...}``, each given as the masses are.

    Raises:
        ValueError: If a formula is wrong. The message points to the place.
    """

    def __init__(
        self,
        v: Formula,
        vars: str | Iterable[Any],
        params: Params | None = None,
        *,
        define: Mapping[Any, Formula] | None = None,
        mass: Formula = None,
        time: Formula = None,
        damping: Formula = None,
        bath: Mapping[str, Formula] | None = None,
    ) -> None:
        baths = _by_name("bath", bath)
        if bath is not None and (set(baths) != {"friction", "temperature"} or any(value is None for value in baths.values())):
            raise ValueError("bath must be {'friction': ..., 'temperature': ...}")
        if bath is not None and damping is not None:
            raise ValueError("give damping or bath, not both; a bath at temperature 0 is a damping")
        values = {name: _parameter(name, value).copy() for name, value in _by_name("params", params).items()}
        for name, value in values.items():
            if not value.size:
                raise ValueError(f"the parameter {name!r} is an empty array")
        source = _Source(
            potential=text("v", v),
            variables=_variables(vars),
            fields=[(name, list(value.shape)) for name, value in values.items()],
            definitions=[(name, text(name, formula)) for name, formula in _by_name("define", define).items()],
            masses=texts("mass", mass),
            frictions=texts("damping", damping) + texts("friction", baths.get("friction")),
            temperatures=texts("temperature", baths.get("temperature")),
            time=None if time is None else text("time", time),
        )
        self.__setstate__((source, values))

    def __getstate__(self) -> tuple[_Source, dict[str, Array]]:
        return self._source, self._params

    def __setstate__(self, state: tuple[_Source, dict[str, Array]]) -> None:
        self._source, self._params = state
        self._formula = _core.Formula(self._source)

    def __repr__(self) -> str:
        names = " ".join(name + "".join(f"[{length}]" for length in lengths) for name, lengths in self._source.variables)
        return f"<Potential {self._source.potential!r} in {names}>"

    @property
    def coordinates(self) -> int:
        """The length of `q` and of `p`."""
        return self._formula.coordinates

    @property
    def params(self) -> dict[str, Array]:
        """A copy of the parameters' values."""
        return {name: value.copy() for name, value in self._params.items()}


def checked(model: object) -> Potential:
    if not isinstance(model, Potential):
        raise TypeError(f"model must be a splitgen.Potential, not {type(model).__name__}")
    return model


def changed(own: dict[str, Array], params: Params | None) -> tuple[dict[str, Array], dict[str, tuple[int, ...]]]:
    """The values with `params` in their places, and the axes that each of those has before its own."""
    values, leading = dict(own), {}
    for name, value in _by_name("params", params).items():
        if name not in own:
            raise ValueError(f"the model has no parameter {name!r}; it has {', '.join(map(repr, own)) or 'none'}")
        values[name] = array = _parameter(name, value)
        split = array.ndim - own[name].ndim
        if split < 0 or array.shape[split:] != own[name].shape:
            raise ValueError(f"the shape of the parameter {name!r} must end in {own[name].shape}, but is {array.shape}")
        leading[name] = array.shape[:split]
    return values, leading

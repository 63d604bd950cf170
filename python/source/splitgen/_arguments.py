"""Checks and converts the arguments that several calls share."""

import contextlib
import math
import operator
import os
from collections.abc import Callable, Iterator
from typing import SupportsIndex, TypeAlias

import numpy as np
from numpy.typing import NDArray

from . import _core

Array: TypeAlias = NDArray[np.float64]
Path: TypeAlias = str | os.PathLike[str]


def real_array(name: str, value: object) -> Array:
    """`value` in double precision. NumPy would also take text, `None` and masked or complex numbers, and lose their meaning."""
    try:
        array = np.asarray(value)
    except ValueError as error:
        raise ValueError(f"{name} is not a regular array: {error}") from None
    if np.ma.is_masked(value):
        raise ValueError(f"{name} has masked entries; fill them or leave them out")
    if array.dtype.kind in "biuf" or (array.dtype.kind == "O" and all(hasattr(entry, "__float__") for entry in array.flat)):
        return array.astype(np.float64, copy=False)
    raise TypeError(f"{name} must hold real numbers, not {array.dtype if array.ndim else type(value).__name__}")


def real(name: str, value: object) -> float:
    if type(value) is not float:
        array = real_array(name, value)
        if array.ndim:
            raise TypeError(f"{name} must be one number, not an array of shape {array.shape}")
        value = float(array)
    if not math.isfinite(value):
        raise ValueError(f"{name} must be finite, not {value}")
    return value


def whole(name: str, value: SupportsIndex, bits: int = 63) -> int:
    try:
        number = operator.index(value)
    except TypeError:
        raise TypeError(f"{name} must be a whole number, not {value!r}") from None
    if not 0 <= number < 1 << bits:
        raise ValueError(f"{name} must lie between 0 and 2**{bits} - 1, not {number}")
    return number


def states(name: str, value: object, coordinates: int) -> Array:
    """An array whose last axis has the coordinates. A single coordinate needs no such axis."""
    array = real_array(name, value)
    if array.shape[-1:] == (coordinates,):
        return array
    if coordinates == 1:
        return array[..., None]
    raise ValueError(f"the last axis of {name} must have the model's {coordinates} coordinates, but its shape is {array.shape}")


def load_method(method: Path | None, formula: _core.Formula, check_class: bool) -> _core.Method:
    if method is None:
        return _core.Method.named(formula.best_method)
    if isinstance(method, str) and not method.lower().endswith(".toml"):
        loaded = _core.Method.named(method)
    elif isinstance(method, str | os.PathLike):
        loaded = _core.Method.read(method)
    else:
        raise TypeError(f"method must be a name such as 'NB22', or the path of a method file, not {method!r}")
    if check_class:
        loaded.check_class(formula)
    return loaded


@contextlib.contextmanager
def progress_bar(is_shown: bool, steps: float) -> Iterator[Callable[[int], object] | None]:
    """Gives the function that is told the steps so far."""
    if not is_shown:
        yield None
        return
    try:
        from tqdm.auto import tqdm
    except ImportError:
        raise ImportError("show_progress needs tqdm; run `pip install tqdm`") from None
    with tqdm(total=round(steps), unit=" steps", unit_scale=True) as bar:
        yield lambda done: bar.update(min(done, bar.total) - bar.n)
        bar.update(bar.total - bar.n)

"""Fast symplectic integrators for formulas, compiled as you call them."""

from ._integrate import AccuracyWarning, integrate
from ._integrator import Integrator
from ._potential import Potential
from ._result import Crossings, Result

__all__ = ["AccuracyWarning", "Crossings", "Integrator", "Potential", "Result", "integrate"]

"""Error against time, each contestant with its best method at every cost."""

from pathlib import Path

import matplotlib
from matplotlib.figure import Figure

from measure import Point

STYLES = {
    "splitgen, splitting": ("tab:blue", "-"),
    "splitgen, collocation": ("tab:cyan", "-"),
    "splitgen, ensemble": ("tab:blue", "--"),
    "splitgen, compensated": ("tab:blue", ":"),
    "heyoka": ("tab:red", "-"),
    "heyoka, batch": ("tab:red", "--"),
    "heyoka, tight": ("tab:red", ":"),
    "odeint, symplectic": ("tab:green", "-"),
    "odeint, other": ("tab:olive", "-"),
    "utsuroi": ("tab:gray", "-"),
}


def frontier(points: list[Point], error: str) -> list[Point]:
    """The points that no faster one beats."""
    kept: list[Point] = []
    for point in sorted(points, key=lambda point: point.seconds):
        if not kept or getattr(point, error) < getattr(kept[-1], error):
            kept.append(point)
    return kept


def draw(curves: dict[str, list[Point]], path: Path) -> None:
    figure = Figure(figsize=(10, 4.2), layout="constrained")
    labels = {"energy": "largest relative energy error", "trajectory": "error of the state at t = 1000"}
    for axes, (error, label) in zip(figure.subplots(1, 2), labels.items()):
        for name, (colour, dashes) in STYLES.items():
            points = frontier(curves[name], error)
            times, errors = [1e6 * point.seconds for point in points], [getattr(point, error) for point in points]
            axes.loglog(times, errors, color=colour, linestyle=dashes, label=name if error == "energy" else None)
        axes.set(xlabel="µs per orbit, one core", ylabel=label)
        axes.grid(alpha=0.3)
    figure.suptitle("Hénon–Heiles to t = 1000")
    figure.legend(loc="outside right center")
    path.parent.mkdir(parents=True, exist_ok=True)
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        figure.savefig(path, metadata={"Date": None, "Creator": None})

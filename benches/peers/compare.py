"""Compares splitgen with its peers: prints a table of ratios, and draws error against time."""

from __future__ import annotations

import argparse
import itertools
import math
from dataclasses import dataclass, replace
from pathlib import Path

from contestants import Entry, Heyoka, NumPySplitStep, Program
from galaxies import Gala
from measure import Point, curve, distance, race, shortlist, step_counts
from open_systems import NumbaLangevin, SciPyStrang
from package import FirstCall, Package
from plot import draw
from stencil import Devito, DevitoLeapfrog, NumbaLeapfrog
from watching import HeyokaWatching

METHODS = {"henon_heiles": ["CA17", "CB31"], "quartic": ["QB21", "QA38"], "cubic": ["CA17", "CB31"]}
SMOOTH = ["pendulum", "logarithmic", "kepler"]
SAME_COEFFICIENTS = {"henon_heiles": "CA22", "quartic": "QA19", "cubic": "CA22"}
# Whole batches at every vector width and interleave.
ORBITS = 384
LEAPFROG_END = 4.0


@dataclass
class Row:
    """The fastest of `ours` against the fastest of `theirs`."""

    work: str
    against: str
    ours: list[Entry]
    theirs: list[Entry]
    # Whether all must end in the same state, because they run the same method and step.
    same_answer: bool = False


class Field:
    """All contestants, and the rows in which they meet."""

    def __init__(self, build: Path) -> None:
        splitgen = build / "splitgen/release/splitgen-contestant"
        self.splitgen, self.avx2 = Program(splitgen), Program(splitgen, "AVX2")
        self.odeint = [Program(build / f"odeint-{width}") for width in (256, 512)]
        self.odeint_fast_math = [Program(build / f"odeint-{width}-fast-math") for width in (256, 512)]
        self.utsuroi = Program(build / "utsuroi/release/utsuroi-contestant")
        self.baths = Program(build / "baths")
        self.heyoka = Heyoka()

    def with_table(self, entry: Entry, contestants: list) -> list[Entry]:
        table = tuple(entry.ask("coefficients"))
        return [replace(entry, contestant=contestant, coefficients=table) for contestant in contestants]

    def same_method_rows(self, problem: str) -> list[Row]:
        one = Entry(self.splitgen, problem, SAME_COEFFICIENTS[problem], 2500)
        plain = [replace(one, method=f"{one.method}:plain")]
        many = replace(one, method=f"{one.method}:ensemble", size=ORBITS)
        crowd = replace(many, size=10 * ORBITS)
        pairs = [
            ("one orbit, same coefficients", "Boost.odeint", [one], self.with_table(one, self.odeint)),
            ("one orbit, same coefficients", "plain Rust loop", [one], plain),
            ("ensemble, one core", "plain Rust loop", [many], plain),
            ("ensemble, one core, AVX2", "plain Rust loop", [replace(many, contestant=self.avx2)], plain),
            ("ensemble, two threads", "one thread", [replace(crowd, method=f"{one.method}:two-threads")], [crowd]),
        ]
        return [Row(f"{problem}: {work}", *rest, same_answer=True) for work, *rest in pairs]

    def large_rows(self) -> list[list[Row]]:
        rows = []
        for work, against, problem, steps, size, peers in [
            ("FPUT-β, 1,024 sites", "Boost.odeint", "fput", 200, 1024, self.odeint),
            ("FPUT-β, 10⁷ sites", "Boost.odeint", "fput", 4, 10**7, self.odeint[:1]),
            ("sine-Gordon, 1,024 sites", "Boost.odeint", "sine_gordon", 40, 1024, self.odeint + self.odeint_fast_math),
            ("Toda, 1,024 sites", "Boost.odeint", "toda", 40, 1024, self.odeint + self.odeint_fast_math),
            ("dense quartic, d = 10", "nested contraction in C++", "dense", 50, 10, self.odeint),
            ("Schrödinger, N = 256", "NumPy split-step", "schrodinger", 200, 256, [NumPySplitStep()]),
        ]:
            ours = Entry(self.splitgen, problem, "NB22" if problem in ("sine_gordon", "toda") else "QA19", steps, size, end=0.125 * steps)
            theirs = self.with_table(ours, peers)
            widest = Row(work, against, [ours], theirs, same_answer=True)
            narrow = [entry for entry in theirs if entry.contestant not in (self.odeint[1], self.odeint_fast_math[1])]
            rows.append([widest, replace(widest, work=f"{work}, both on AVX2", ours=[replace(ours, contestant=self.avx2)], theirs=narrow)])
        return rows

    def lattice_rows(self) -> list[Row]:
        rows = []
        for sites in (32, 1024):
            one = Entry(self.splitgen, "fput", "QA19", 200, sites, end=25.0)
            many = replace(one, method="QA19:ensemble")
            theirs = [replace(entry, method=method) for entry in self.with_table(one, self.odeint) for method in ("one", "eight")]
            rows.append(Row(f"many FPUT-β chains of {sites:,} sites", "Boost.odeint", [many], theirs, same_answer=True))
        for problem, (side, steps) in itertools.product(["cube", "periodic_cube"], [(64, 40), (256, 4)]):
            ours = Entry(self.splitgen, problem, "QA19", steps, side, end=0.125 * steps)
            theirs = [replace(entry, method=blocks) for entry in self.with_table(ours, [Devito()]) for blocks in ("outer", "inner")]
            rows.append(Row(f"φ⁴ {problem}, {side}³", "Devito", [ours], theirs, same_answer=True))
        return rows

    def leapfrog_rows(self) -> list[Row]:
        def cheapest(method: str, order: int, target: float) -> Entry:
            entry = Entry(self.splitgen, "cube", method, 8 if order > 2 else 100, 64, end=LEAPFROG_END)
            while (error := entry.ask("energy")[0]) > target:
                entry = replace(entry, setting=math.ceil(1.01 * entry.setting * min(error / target, 1e6) ** (1 / order)))
            return entry

        rows = []
        for target in (1e-4, 1e-8):
            verlet = cheapest("VelocityVerlet", 2, target)
            ours = [cheapest(method, order, target) for method, order in [("NB6", 4), ("NB11", 6), ("QA19", 8)]]
            devito = [replace(verlet, contestant=DevitoLeapfrog(), method=blocks) for blocks in ("outer", "inner")]
            numba = [replace(verlet, contestant=NumbaLeapfrog(), method="leapfrog")]
            # The peers take splitgen's own Verlet steps, and so have that run's energy error.
            gap = max(distance(verlet.ask("time")[1:], entry.ask("time")[1:]) for entry in devito + numba) if target > 1e-6 else 0
            assert gap < 1e-9, f"the leapfrogs differ by {gap:g}"
            work = f"φ⁴ cube, 64³, energy error {target:g}"
            rows += [Row(work, "leapfrog in Devito", ours, devito), Row(work, "leapfrog in Numba", ours, numba)]
        return rows

    def open_rows(self) -> list[Row]:
        rows = []
        for work, against, problem, variant, steps, sites, peer in [
            ("a 1,024-site chain with end baths, averaged at each step", "plain C loop", "end_baths", "one", 50_000, 1024, self.baths),
            ("the same, with nothing averaged by splitgen", "plain C loop", "end_baths", "bare", 50_000, 1024, self.baths),
            ("many such chains of 16 sites, averaged at each step", "plain C loop", "end_baths", "many", 100_000, 16, self.baths),
            ("φ⁴ chain with a bath on every site", "Numba", "warm_chain", "one", 2000, 1024, NumbaLangevin()),
        ]:
            ours = [
                Entry(self.splitgen, problem, f"{verlet}:{variant}", steps, sites, end=0.02 * steps)
                for verlet in ("VelocityVerlet", "PositionVerlet")
            ]
            theirs = replace(ours[0], contestant=peer)
            # The noises differ, so the temperatures agree only roughly.
            ratio = ours[0].ask("time")[1] / theirs.ask("time")[1]
            assert variant == "bare" or 0.7 < ratio < 1.4, f"{work}: the temperatures differ by a factor of {ratio:g}"
            rows.append(Row(work, against, ours, [theirs]))
        return rows

    def gas_row(self) -> Row:
        ours = Entry(self.splitgen, "gas", "NB22", 2, 128, end=0.5)
        truth = replace(ours, setting=100).ask("time")[1:]
        while distance(ours.ask("time")[1:], truth) > 1e-8:
            ours = replace(ours, setting=ours.setting + 1)
        theirs = replace(ours, contestant=SciPyStrang(), method="Strang", setting=200)
        while (error := distance(theirs.ask("time")[1:], truth)) > 1e-8:
            theirs = replace(theirs, setting=math.ceil(1.005 * theirs.setting * math.sqrt(error / 1e-8)))
        return Row(f"Gross–Pitaevskii, 128², error 1e-8: {ours.setting} and {theirs.setting} steps", "Strang on SciPy", [ours], [theirs])

    def watching_rows(self) -> list[Row]:
        def cheapest(contestant, method: str, size: int, settings) -> Entry:
            entries = (Entry(contestant, "watching", method, setting, size, end=1e4) for setting in settings)
            return next(entry for entry in entries if entry.ask("energy")[0] <= 1e-12)

        heyoka, rows = HeyokaWatching(), []
        tolerances = [math.exp(3 - 2 * order) for order in range(12, 24)]
        for work, job, is_ensemble in [
            ("one orbit, energy at every step", "energy", False),
            ("one orbit, section", "section", False),
            ("one orbit, 10⁵ samples", "samples", False),
            ("one orbit, SALI", "sali", False),
            ("ensemble, section", "section", True),
            ("ensemble, SALI", "sali", True),
        ]:
            ours = cheapest(self.splitgen, job, ORBITS // 4 if is_ensemble else 1, (10 * n for n in step_counts()))
            settings = [("fast_math", size) for size in (4, 8, 16, 32)] if is_ensemble else [("default", 1), ("fast_math", 1), ("slp", 1)]
            theirs = [cheapest(heyoka, f"{job}:{options}", size, tolerances) for options, size in settings]
            for entry in theirs:
                gap = distance(ours.ask("check")[1:], entry.ask("check")[1:])
                assert gap < 1e-6, f"{work}: the answers differ by {gap:g}"
            rows.append(Row(f"E = 1/8: {work}", "heyoka", [ours], theirs))
        return rows

    def python_rows(self, package: Package) -> list[Row]:
        rows = []
        for job, size in [("energy", 1), ("section", 1), ("samples", 1), ("sali", 1), ("section", ORBITS // 4), ("sali", ORBITS // 4)]:
            ours = Entry(package, "watching", job, 25_000, size, end=1e4)
            rust = replace(ours, contestant=self.splitgen)
            gap = distance(ours.ask("time")[1:], rust.ask("time")[1:])
            assert gap < 1e-6, f"{job}: the answers differ by {gap:g}"
            rows.append(Row(f"from Python: {job}, orbits: {size}", "splitgen in Rust", [ours], [rust]))
        for work in ("import", "orbit", "sali"):
            ours, theirs = (Entry(FirstCall(), "first", f"{name}:{work}", 0) for name in ("splitgen", "heyoka"))
            rows.append(Row(f"from Python: the first {work}", "heyoka", [ours], [theirs]))
        return rows

    def galaxy_rows(self) -> list[Row]:
        gala = Gala()
        halo = Entry(self.splitgen, "halo", "VelocityVerlet", 2000, 128, end=100.0)
        leapfrog = replace(halo, contestant=gala, method="leapfrog")
        barred = Entry(gala, "barred", "DOP853", 1e-14, end=200.0)
        truth = barred.ask("time")[1:]

        def cheapest(entry: Entry, settings) -> Entry:
            entries = (replace(entry, setting=setting) for setting in settings)
            return next(entry for entry in entries if distance(entry.ask("time")[1:], truth) <= 1e-8)

        theirs = cheapest(barred, (10 ** (-rung / 4) for rung in range(24, 56)))
        ours = cheapest(replace(barred, contestant=self.splitgen, method="interpolate"), (n // 4 for n in step_counts()))
        return [
            Row("128 leapfrog orbits in a halo, all 2,000 states", "gala", [halo], [leapfrog], same_answer=True),
            Row("one orbit in a barred galaxy, 50,000 samples", "gala", [ours], [theirs]),
            Row(f"the same, at {50_000 / ours.setting:.0f} samples a step", "splitgen's `record`", [ours], [replace(ours, method="record")]),
        ]

    def curves(self, problem: str) -> dict[str, list[Point]]:
        def stepping(contestant, methods, size=1, floor=3e-13, **limits) -> list[Point]:
            entries = (Entry(contestant, problem, method, 0, size) for method in methods)
            return [point for entry in entries for point in curve(entry, step_counts(), floor, **limits)]

        def taylor(methods, orders, sizes=(1,), floor=3e-13, **limits) -> list[Point]:
            # heyoka uses its tolerance only to choose the order, so there is one setting per order.
            tolerances = [math.exp(3 - 2 * order) for order in orders]
            entries = (Entry(self.heyoka, problem, method, 0, size) for method in methods for size in sizes)
            return [point for entry in entries for point in curve(entry, tolerances, floor, **limits)]

        splitting = METHODS.get(problem, ["NB22"])

        def ours(variant: str, methods=splitting) -> list[str]:
            return [f"{method}:{variant}" for method in methods]

        limits = {"most_seconds": 0.5, "floor": 1e-12, "state_floor": math.inf} if problem in SMOOTH else {}
        curves = {
            "splitgen, splitting": stepping(self.splitgen, splitting, **limits),
            "splitgen, collocation": stepping(self.splitgen, ["Gauss16", "Gauss16:compensated"][: 1 + (problem == "kepler")], **limits),
            "heyoka": taylor(["default", "fast_math", "slp"], range(6, 24), **limits),
        }
        if problem != "kepler":
            curves["splitgen, ensemble"] = stepping(self.splitgen, ours("ensemble"), ORBITS // 2, **limits)
            curves["heyoka, batch"] = taylor(["fast_math"], range(10, 22), sizes=(8, 16, 32), **limits)
        if problem in METHODS:
            extrapolation = Entry(self.odeint[0], problem, "bulirsch_stoer", 0)
            curves["odeint, symplectic"] = stepping(self.odeint[0], ["sb3a", "sb3a_m4"])
            curves["odeint, other"] = stepping(self.odeint[0], ["fehlberg78", "adams8"]) + curve(
                extrapolation, [10 ** (-rung / 2) for rung in range(18, 34)], 3e-13
            )
        if problem == "henon_heiles":
            curves |= {
                "utsuroi": stepping(self.utsuroi, ["Yoshida6", "Yoshida8"], most_seconds=0.02),
                "splitgen, compensated": stepping(self.splitgen, ours("compensated", [*splitting, "Gauss16"]), floor=1e-15),
                "heyoka, tight": taylor(["default", "fast_math", "high_accuracy", "long_double"], range(14, 25), floor=1e-15),
                "splitgen, double-double": stepping(self.splitgen, ours("double-double", ["CB31", "Gauss16"]), floor=1e-26, most_seconds=0.1),
                "heyoka, real128": taylor(["real128"], range(28, 36), floor=1e-26, most_seconds=1),
            }
        return curves

    def accuracy_rows(self, problem: str, curves: dict[str, list[Point]]) -> list[Row]:
        contests = [
            ("splitgen, splitting", theirs, "energy", 1e-12) for theirs in ["heyoka", "odeint, symplectic", "odeint, other", "utsuroi"]
        ] + [
            ("splitgen, splitting", "heyoka", "trajectory", 1e-10),
            ("splitgen, splitting", "heyoka", "energy", 1e-8),
            ("splitgen, collocation", "heyoka", "energy", 1e-8),
            ("splitgen, collocation", "heyoka", "energy", 1e-12),
            ("splitgen, collocation", "heyoka", "trajectory", 1e-10),
            ("splitgen, ensemble", "heyoka, batch", "energy", 1e-12),
            ("splitgen, ensemble", "heyoka, batch", "trajectory", 1e-10),
            ("splitgen, compensated", "heyoka, tight", "energy", 5e-15),
            ("splitgen, compensated", "heyoka, tight", "energy", 1e-15),
            ("splitgen, compensated", "heyoka, tight", "trajectory", 1e-13),
            ("splitgen, compensated", "heyoka, tight", "trajectory", 5e-15),
            ("splitgen, double-double", "heyoka, real128", "energy", 1e-26),
        ]
        rows = []
        for ours, theirs, error, target in contests:
            if theirs in curves and (error == "energy" or problem in METHODS):
                work = f"{problem}: {ours.partition(', ')[2]}, {error} error {target:g}"
                rows.append(Row(work, theirs, *(shortlist(curves[name], error, target) for name in (ours, theirs))))
                if target in (1e-12, 1e-13) and ours != "splitgen, splitting":
                    narrow = [replace(entry, contestant=self.avx2) for entry in rows[-1].ours]
                    rows.append(replace(rows[-1], work=f"{work}, AVX2", ours=narrow))
        return rows

    def print_share_of_peak(self, problem: str, rounds: int) -> None:
        many = Entry(self.splitgen, problem, f"{SAME_COEFFICIENTS[problem]}:ensemble", 2500, ORBITS)
        stages = len(replace(many, method=SAME_COEFFICIENTS[problem]).ask("coefficients")) // 2 - 1
        (per_stage,) = many.ask("operations")
        peak_seconds, seconds = math.inf, math.inf
        for _ in range(rounds):
            taken, fmas = replace(many, setting=10**6).ask("peak")
            peak_seconds, seconds = min(peak_seconds, taken / fmas), min(seconds, many.ask("time")[0])
        share = per_stage * many.setting * stages * peak_seconds / seconds
        print(f"{problem}: {per_stage:.0f} multiplications and FMAs per stage, at {share:.0%} of the core's FMA peak")


def print_rows(rows: list[Row], rounds: int) -> None:
    answers = race((entry for row in rows for entry in row.ours + row.theirs), rounds)

    def fastest(entries: list[Entry]) -> tuple[float, str]:
        if not entries:
            return math.inf, "never gets there"
        entry = min(entries, key=lambda entry: answers[entry][0])
        batch = f" ×{entry.size}" if isinstance(entry.contestant, Heyoka) and entry.size > 1 else ""
        return answers[entry][0], f"{answers[entry][0] * 1e6:,.2f} µs ({entry.method.partition(':')[0]}{batch})"

    for row in rows:
        if row.same_answer:
            gap = max(distance(answers[a][1:], answers[b][1:]) for a in row.ours for b in row.theirs)
            assert gap < 1e-9, f"{row.work}: the answers differ by {gap:g}"
        (ours, our_text), (theirs, their_text) = fastest(row.ours), fastest(row.theirs)
        print(f"| {row.work} | {row.against} | {our_text} | {their_text} | {theirs / ours:.2f} |", flush=True)


def main() -> None:
    parts = [*METHODS, *SMOOTH, "watching", "galaxies", "lattices", "leapfrog", "open", "large", "python"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--build", type=Path, required=True, help="where the contestants were built")
    parser.add_argument("--only", nargs="*", choices=parts, default=parts)
    parser.add_argument("--rounds", type=int, default=60, help="turns that each entry gets")
    parser.add_argument("--plot", type=Path, default=Path("out/performance.svg"))
    options = parser.parse_args()

    field = Field(options.build)
    print("| Work | Against | splitgen | Peer | Ratio |\n|---|---|---|---|---|")
    problems = [part for part in options.only if part in METHODS]
    for problem in problems:
        curves = field.curves(problem)
        print_rows(field.same_method_rows(problem) + field.accuracy_rows(problem, curves), options.rounds)
        if problem == "henon_heiles":
            draw(curves, options.plot)
    for problem in (part for part in options.only if part in SMOOTH):
        print_rows(field.accuracy_rows(problem, field.curves(problem)), min(options.rounds, 5 if problem == "kepler" else 30))
    if "watching" in options.only:
        print_rows(field.watching_rows(), min(options.rounds, 15))
    if "galaxies" in options.only:
        print_rows(field.galaxy_rows(), min(options.rounds, 15))
    if "lattices" in options.only:
        for row in field.lattice_rows():
            print_rows([row], 3 if row.ours[0].size == 256 else min(options.rounds, 15))
    if "leapfrog" in options.only:
        print_rows(field.leapfrog_rows(), 2)
    if "open" in options.only:
        print_rows(field.open_rows(), min(options.rounds, 8))
        print_rows([field.gas_row()], 2)
    if "large" in options.only:
        for rows in field.large_rows():
            print_rows(rows, options.rounds if rows[0].ours[0].size < 10**6 else 3)
    if "python" in options.only:
        package = Package()
        print_rows(field.python_rows(package), min(options.rounds, 5))
        package.print_short_calls()
    print()
    for problem in problems:
        field.print_share_of_peak(problem, options.rounds)


if __name__ == "__main__":
    main()

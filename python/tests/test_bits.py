"""A job gives the bits that the derive gives in `reference`."""

import os
import subprocess

import numpy as np
import pytest

import splitgen as sg

FUNCTIONS = """r + exp(-900*k*x^2)/999 + ln(r) - cos(y) + sin(x*y)/9 + tan(x/r)/9 + sinh(y/r)/9 + cosh(x/3) + tanh(x)/9 + atan(y)/9 + r^k/9
    + atan2(y, 2 + r)/9 + asin(x/r)/9 + acos(y/r)/9 + asinh(x)/9 + erf(y)/9 + log1p(x^2) + expm1(-y^2)/9 + sqrt(1.5 - x)^5/99"""
K = {"k": 1}
SYSTEMS = {
    "cubic": (sg.Potential("(x^2 + y^2)/2 + k*(x^2*y - y^3/3)", "x y", K), "CA12"),
    "functions": (sg.Potential(FUNCTIONS, "x y", K, mass=["1", "2*k"], define={"r": "sqrt(1 + x^2 + y^2)"}), "NB6"),
    "duffing": (sg.Potential("x^4/4 + y^2/2 + x*y*cos(k*t)", "x y", K, time="t", damping=["k/4", 0]), "NB6"),
    "warm": (sg.Potential("x^4/4 + (x - y)^2/2", "x y", K, mass=["k", 3], bath={"friction": ["k", 0], "temperature": "k/2"}), "NB6"),
}
JOBS = {
    "samples": {},
    "events": {"section": "y", "stop_at": ("x + 0.5", "falling")},
    "observed": {"stop_when": "py > 0.5 or x < 0 and t >= 4", "record": ["t*y", "p_x"], "average": "x*py"},
    "sali": {"indicator": "sali"},
    "lyapunov": {"indicator": ("lyapunov", 3)},
}
TIMES = np.array([0, 0.3, 1, 2.71, 6])


def reference(system, job, sums, starts, path=""):
    text = " ".join(map(repr, starts.ravel().tolist()))
    command = [os.environ["SPLITGEN_REFERENCE"], system, job, sums, str(path)]
    output = subprocess.run(command, input=text, stdout=subprocess.PIPE, text=True, check=True).stdout
    return [np.array(line.split(), dtype=float) for line in output.splitlines()]


def numbers(result, orbit):
    def points(t, q, p):
        table = np.column_stack([t, q, p])
        return table[~np.isnan(table[:, 1])]

    samples = points(result.t, result.q[orbit], result.p[orbit])
    crossings = result.crossings and points(result.crossings.t[orbit], result.crossings.q[orbit], result.crossings.p[orbit])
    record = None if result.record is None else result.record[orbit, : len(samples)]
    own = [None if array is None else array[orbit] for array in (result.energy_error, result.average, result.indicator, result.heat)]
    # Rust has no numbers where an orbit that has escaped has no average or indicator.
    own[1:3] = [None if part is None or np.isnan(part).all() else part for part in own[1:3]]
    parts = [result.t_end[orbit], result.q_end[orbit], result.p_end[orbit], own[0], samples, crossings, record, *own[1:]]
    return np.concatenate([np.ravel(part) for part in parts if part is not None])


@pytest.mark.parametrize("sums", ["plain", "compensated"])
@pytest.mark.parametrize(("system", "job"), [(system, job) for system in SYSTEMS for job in JOBS if (system, job) != ("warm", "events")])
def test_ensembles(system, job, sums):
    random = np.random.default_rng(list(f"{system} {job} {sums}".encode()))
    model, method = SYSTEMS[system]
    # More orbits than lanes, so that lanes are refilled. Some escape or leave the domain.
    starts = random.uniform([0.5, -0.4, -0.4, -0.9, -0.6], [1.5, 0.4, 0.4, 2.0, 0.6], (random.integers(200, 230), 5))
    if sums == "compensated" or job == "sali":
        starts = starts[: random.integers(1, 30)]
    if random.random() < 0.5:
        starts[:, 0] = starts[0, 0]
    k = starts[:, 0] if np.ptp(starts[:, 0]) else starts[0, 0]
    options = {"method": method, "h": 0.125, "params": {"k": k}, "seeded": 5, "compensated": sums == "compensated"}
    result = sg.integrate(model, starts[:, 1:3], starts[:, 3:], TIMES, **options, **JOBS[job])
    expected = reference(system, job, sums, starts)
    assert len(expected) == len(starts)
    for orbit, line in enumerate(expected):
        np.testing.assert_array_equal(numbers(result, orbit), line, err_msg=f"orbit {orbit}")
    # One orbit has a batch of its own width.
    for orbit in range(min(3, len(starts))):
        options |= {"params": {"k": starts[orbit, 0]}, "first_orbit": orbit}
        alone = sg.integrate(model, starts[[orbit], 1:3], starts[[orbit], 3:], TIMES, **options, **JOBS[job])
        np.testing.assert_array_equal(numbers(alone, 0), expected[orbit])


@pytest.mark.parametrize("sums", ["plain", "compensated"])
@pytest.mark.parametrize("system", SYSTEMS)
def test_one_orbit_and_its_checkpoints(system, sums, tmp_path):
    start = np.random.default_rng(list(f"{system} {sums}".encode())).uniform([0.5] + 4 * [-0.3], [1.5] + 4 * [0.3])
    model, method = SYSTEMS[system]
    options = {"method": method, "params": {"k": start[0]}, "seeded": 5, "compensated": sums == "compensated"}
    ours, theirs = (sg.Integrator(model, start[1:3], start[3:], 0.125, **options) for _ in range(2))
    ours.advance(2)
    ours.save(tmp_path / "run")
    (expected,) = reference(system, "one", sums, start, tmp_path / "run")
    ours.advance(3)
    ours.advance_to(1.3)
    np.testing.assert_array_equal(np.concatenate([ours.q, ours.p, ours.heat]), expected)

    theirs.restore(tmp_path / "run")
    for run in ours, theirs:
        run.advance(9)
    np.testing.assert_array_equal([theirs.q, theirs.p], [ours.q, ours.p])

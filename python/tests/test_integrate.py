"""`integrate` against exact solutions, and as NumPy's users call it."""

import numpy as np
import pytest
import sympy

import splitgen as sg

Q, P = [0.25, 0.0], [0.0, 0.125]


@pytest.mark.parametrize(("v", "method"), [("x^2 + x^3/9", "CA17"), ("x^4", "QB21"), ("x^6", "NB22"), ("-cos(x)", "NB22")])
@pytest.mark.parametrize("tol", [1e-6, 1e-12])
def test_the_method_follows_the_class_and_the_step_the_tolerance(v, method, tol):
    result = sg.integrate(sg.Potential(v, "x"), 1, 0, [0, 200], tol=tol)
    assert result.method == method
    assert tol / 1e4 < result.energy_error <= tol


@pytest.mark.parametrize("scale", [1e-9, 1, 1e11])
def test_a_kepler_orbit_closes_in_any_units(scale):
    model = sg.Potential("-mu/sqrt(x^2 + y^2)", "x y", {"mu": scale})
    period = 2 * np.pi * scale
    result = sg.integrate(model, [0.5 * scale, 0], [0, np.sqrt(3)], 7 * scale + period * np.arange(4), tol=1e-12)
    np.testing.assert_allclose(result.q / scale, 4 * [[0.5, 0]], atol=1e-9)


@pytest.mark.parametrize("end", [40, -10])
def test_a_damped_and_driven_oscillator_follows_its_exact_solution(end):
    model = sg.Potential("x^2/2 - x*cos(2*t)", "x", time="t", damping=0.5)
    t = np.linspace(3, end, 50)
    exact = np.exp(2j * t) / (1 - 4 + 1j)
    result = sg.integrate(model, exact[0].real, (2j * exact[0]).real, t)
    assert result.energy_error is None
    np.testing.assert_allclose(result.q[:, 0], exact.real, atol=1e-9)


def test_baths_give_equipartition():
    model = sg.Potential("x^4 + y^2", "x y", {"kt": 1}, mass=[1, 5], bath={"friction": 1, "temperature": "kt"})
    temperatures = np.array([[0.5], [2.0]])
    options = {"params": {"kt": temperatures}, "seeded": 1, "average": ["px^2", "py^2/5", "4*x^4"], "tol": 1e-6}
    ratios = sg.integrate(model, np.zeros((50, 2)), [1, 1], [0, 300], **options).average / temperatures[..., None]
    assert (np.abs(ratios.mean(axis=1) - 1) < 4 * ratios.std(axis=1) / np.sqrt(50)).all()


def test_a_missed_tolerance_warns(henon):
    with pytest.warns(sg.AccuracyWarning, match="round-off"):
        sg.integrate(henon, Q, P, [0, 100], tol=1e-18)
    with pytest.warns(sg.AccuracyWarning, match="smaller h"):
        sg.integrate(henon, Q, P, [0, 100], h=1, tol=1e-13)


def test_starts_and_parameters_broadcast(henon):
    q0 = (np.arange(12, dtype=np.float32).reshape(3, 1, 4) / 50)[..., ::2]
    grid = [0, 1]
    result = sg.integrate(henon, q0, (0, 0), range(5), h=0.25, params={"lambda": grid}, record="lambda*x")
    assert result.q.shape == (3, 2, 5, 2) and result.fate.shape == (3, 2)
    np.testing.assert_array_equal(result.record, result.q[..., 0] * np.array(grid)[:, None])
    for i, j in np.ndindex(3, 2):
        alone = sg.integrate(henon, q0[i, 0].tolist(), [0, 0], range(5), h=0.25, params={"lambda": grid[j]})
        np.testing.assert_array_equal(alone.q, result.q[i, j])
    assert sg.integrate(henon, np.empty((0, 2)), P, [0, 1], section="x").q.shape == (0, 2, 2)


def test_arrays_of_variables_and_parameters():
    model = sg.Potential("sum(i in 0..3, w[i]^2*x[i]^2)/2", "x[3]", {"w": [1, 2, 3]})
    w = np.array([[1, 2, 3], [0.5, 0.25, 4]])
    result = sg.integrate(model, [1, 1, 1], [0, 0, 0], [0, 2], params={"w": w}, tol=1e-13, record="p_x[2]/w[2]")
    np.testing.assert_allclose(result.q[:, 1], np.cos(2 * w), atol=1e-11)
    np.testing.assert_allclose(result.record[:, 1], -np.sin(2 * w[:, 2]), atol=1e-11)


def test_an_orbit_that_ends_early_harms_no_other(henon):
    t = np.linspace(0, 50, 11)
    result = sg.integrate(henon, Q, [P, [0, 2], P], t, h=0.25)
    assert result.fate.tolist() == ["completed", "escaped", "completed"]
    np.testing.assert_array_equal(np.isnan(result.q[1, :, 0]), t > result.t_end[1])
    np.testing.assert_array_equal(result.q[2], sg.integrate(henon, Q, P, t, h=0.25).q)
    assert sg.integrate(henon, Q, [P, [0, 2]], t).fate.tolist() == ["completed", "escaped"]


def test_events_have_their_exact_times():
    model = sg.Potential("w^2*x^2/2", "x", {"w": 1})
    result = sg.integrate(model, 1, 0, [0, 10.9], h=0.3, params={"w": [1, 2]}, section=("x", "either"))
    assert result.crossings.count.tolist() == [3, 7]
    np.testing.assert_allclose(result.crossings.t[1], (np.arange(7) + 0.5) * np.pi / 2, atol=1e-8)
    assert np.isnan(result.crossings.q[0, 3:]).all()
    result = sg.integrate(model, 1, 0, [0, 10], params={"w": [1, 2]}, stop_at="x - 1/(2*w)", tol=1e-13)
    np.testing.assert_allclose(result.t_end, np.arccos([0.5, 0.25]) / [1, 2], atol=1e-11)


def test_sympy_gives_the_bits_of_text():
    x, y, k, px = sympy.symbols("x y k px")
    symbolic = sg.Potential(0.1234567890123456 * x**2 + k * sympy.E * sympy.sqrt(1 + y**2) / 3, [x, y], {k: 2})
    written = sg.Potential("0.1234567890123456*x^2 + exp(1)*k*sqrt(y^2 + 1)/3", "x, y", {"k": 2})
    first = sg.integrate(symbolic, Q, P, [0, 1, 99], h=0.1, stop_when=(x < 0) & ((px > 0) | (y > 9)))
    second = sg.integrate(written, Q, P, [0, 1, 99], h=0.1, stop_when="x < 0 < px")
    assert first.fate == "stopped"
    np.testing.assert_array_equal([first.q_end, first.p_end], [second.q_end, second.p_end])


def test_a_method_file_is_proved(henon, tmp_path):
    path = tmp_path / "mine.toml"
    text = 'format = 1\nname = "Mine"\norder = {}\nclass = "general"\nkind = "ABA"\nstages = 1\na = ["rest"]\nb = ["rest"]\n'
    path.write_text(text.format(2))
    mine, known = (sg.integrate(henon, Q, P, [0, 5], h=0.1, method=method) for method in (path, "PositionVerlet"))
    assert mine.method == "Mine"
    np.testing.assert_array_equal(mine.q, known.q)
    path.write_text(text.format(4))
    with pytest.raises(ValueError, match="order"):
        sg.integrate(henon, Q, P, [0, 5], h=0.1, method=str(path))

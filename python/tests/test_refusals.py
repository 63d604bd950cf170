"""Bad input names its cause."""

import random

import numpy as np
import pytest

import splitgen as sg

START = {"q0": [0.25, 0], "p0": [0, 0.125], "t": [0, 1]}


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"v": "x^2 + z"}, "x^2 + z\n        ^"),
        ({"v": print}, "must be a formula"),
        ({"vars": ""}, "vars is empty"),
        ({"vars": "x[n]"}, "arrays such as"),
        ({"vars": "x x"}, "`x`"),
        ({"v": "k[0][1]*x", "params": {"k": [1, 2]}}, "subscripts"),
        ({"v": "k[2]*x", "params": {"k": [1, 2]}}, "k"),
        ({"params": {"k": 1j}}, "real numbers"),
        ({"params": {"k": np.nan}}, "finite"),
        ({"params": [1]}, "dict"),
        ({"bath": {"friction": 1}}, "temperature"),
    ],
)
def test_a_bad_model(arguments, words):
    with pytest.raises((ValueError, TypeError)) as caught:
        sg.Potential(**{"v": "x^2", "vars": "x"} | arguments)
    assert words in str(caught.value)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"q0": [1, 2, 3]}, "2 coordinates"),
        ({"q0": [[0, 0], [0, np.nan]]}, "orbit 1"),
        ({"q0": [[0, 0], [0]]}, "regular"),
        ({"q0": ["0", "1"]}, "real numbers"),
        ({"q0": [None, 1]}, "real numbers"),
        ({"q0": np.ma.array([0, 0], mask=[0, 1])}, "masked"),
        ({"q0": np.zeros((3, 2)), "params": {"lambda": [1, 2]}}, "broadcast"),
        ({"params": {"mu": 1}}, "'lambda'"),
        ({"t": 5}, "two times"),
        ({"t": [0, 2, 1]}, "rise or fall"),
        ({"h": 0}, "does not lead"),
        ({"h": 1e-300}, "does not lead"),
        ({"tol": -1}, "positive"),
        ({"method": "CA177"}, "did you mean"),
        ({"method": "missing.toml"}, "missing.toml"),
        ({"section": "x + pz"}, "x + pz\n      ^^"),
        ({"section": ("x", "up")}, "rising"),
        ({"stop_when": "x > 1 or y < pz"}, "x > 1 or y < pz\n               ^^"),
        ({"stop_when": "x"}, "comparisons"),
        ({"record": "x/(lambda - 1)"}, "not finite"),
        ({"indicator": "megno"}, "'sali'"),
        ({"indicator": ("gali", 10**12)}, "deviation vectors"),
        ({"stop_below": 1e-8}, "need an indicator"),
        ({"seeded": -1}, "seeded"),
        ({"q0": np.zeros((10**6, 2)), "t": np.arange(10**6), "h": 1}, "GB"),
    ],
)
def test_a_bad_run(henon, arguments, words):
    with pytest.raises((ValueError, TypeError)) as caught:
        sg.integrate(henon, **START | arguments)
    assert words in str(caught.value)


def test_a_method_keeps_to_its_class():
    model = sg.Potential("x^4 + y^2", "x y")
    with pytest.raises(ValueError, match="has degree 4; use one of QB21"):
        sg.integrate(model, **START, method="CA17")
    assert sg.integrate(model, **START, method="CA17", check_class=False).method == "CA17"


def test_baths_need_a_seed():
    with pytest.raises(ValueError, match="seed"):
        sg.integrate(sg.Potential("x^2 + y^2", "x y", bath={"friction": 1, "temperature": 1}), **START)


def test_random_text_runs_or_is_refused():
    pieces = ["x", "y", "k", "2", "0", "1e308", "+", "-", "*", "/", "^", "(", ")", "sin(", "sqrt(", "[0]", ",", "π", "²", "\0", '"', "%v1"]
    generator = random.Random(1)
    ran = 0
    for _ in range(3000):
        text = "".join(generator.choices(pieces, k=generator.randint(1, 6)))
        try:
            sg.integrate(sg.Potential(text, "x y", {"k": 2}), **START, h=0.5, record=text)
            ran += 1
        except ValueError:
            pass
    assert ran > 30

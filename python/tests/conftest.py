import pytest

import splitgen as sg


@pytest.fixture(scope="session")
def henon():
    return sg.Potential("(x^2 + y^2)/2 + lambda*(x^2*y - y^3/3)", vars="x y", params={"lambda": 1.0})

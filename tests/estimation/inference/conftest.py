import pytest

from tests.estimation.inference.cases import linear_model


@pytest.fixture(scope="session")
def ar1(tmp_path_factory):
    text = (
        "var x; varexo e; parameters rho eta; rho = 0.5; eta = 1; model(linear); x = rho*x(-1) + eta*e; end;"
    )
    return linear_model(tmp_path_factory.mktemp("ar1"), text + " shocks; var e = 1; end;")


@pytest.fixture(scope="session")
def sizes(tmp_path_factory):
    """std(x) = a, std(y) = b and std(z) = a b c."""
    text = (
        "var x y z; varexo e u v; parameters a b c; a = 0.4; b = 0.4; c = 1;"
        "model(linear); x = a*e; y = b*u; z = a*b*c*v; end; shocks; var e = 1; var u = 1; var v = 1; end;"
    )
    return linear_model(tmp_path_factory.mktemp("sizes"), text)

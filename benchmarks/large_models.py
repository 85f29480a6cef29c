"""Models of any size, for timing: `python benchmarks/large_models.py 40 > regions.mod`.

Regions with different capital shares and depreciation rates pool their output and their risk, and
productivity spills from each to the next. So every variable responds to every shock.
"""

import sys

_PER_REGION = 5

_PARAMETERS = """\
parameters beta sigma omega phi rho spill eta;
beta = 0.96; sigma = 2; omega = 1.6; phi = 0.05; rho = 0.7; spill = 0.1; eta = 0.01;"""

_ESTIMATED = """\
estimated_params;
omega, 1.6, 1.3, 4; phi, 0.05, 0.005, 1; rho, 0.7, 0, 0.85; spill, 0.1, 0, 0.14; eta, 0.01, 0.001, 0.1;
end;"""


def model_text(variables: int) -> str:
    """A .mod file with exactly this many variables (11 or more), a closed-form steady state and a shock
    for each region. Region j has `yj`, `hj`, `ij`, `kj`, `aj` and `ej`; `c` is world consumption."""
    count, spare = divmod(variables - 1, _PER_REGION)
    if count < 2:
        raise ValueError(f"two regions take 11 variables, so {variables} are too few")
    regions = range(1, count + 1)
    totals = [f"world_{name} = {' + '.join(f'{name}{j}' for j in regions)};" for name in "yhik"[:spare]]
    names = [f"{name}{j}" for j in regions for name in "yhika"] + [f"world_{name}" for name in "yhik"[:spare]]
    surplus = [f"y{j} - i{j} - h{j}^omega/omega" for j in regions]
    costs = "".join(f" - phi/2*(k{j} - k{j}(-1))^2" for j in regions)
    lines = [
        f"var c {' '.join(names)};",
        f"varexo {' '.join(f'e{j}' for j in regions)};",
        _PARAMETERS,
        "model;",
        *(_equations(j, count) for j in regions),
        f"c = ({' + '.join(surplus)}{costs})/{count};",
        *totals,
        "end;\nsteady_state_model;",
        *(_steady_state(j, count) for j in regions),
        f"c = ({' + '.join(surplus)})/{count};",
        *totals,
        "end;\nshocks;",
        *(f"var e{j} = 1;" for j in regions),
        "end;",
        _ESTIMATED,
        "steady;",
        "stoch_simul(order=1, irf=20, nograph) y1 h1 i1 y2 c;",
    ]
    return "\n".join(lines) + "\n"


def _technology(j: int, count: int) -> tuple[str, str]:
    return f"{0.28 + 0.1 * j / count:.6f}", f"{0.12 - 0.05 * j / count:.6f}"


def _equations(j: int, count: int) -> str:
    alpha, delta = _technology(j, count)
    return f"""\
y{j} = exp(a{j})*k{j}(-1)^{alpha}*h{j}^(1 - {alpha});
h{j}^omega = (1 - {alpha})*y{j};
i{j} = k{j} - (1 - {delta})*k{j}(-1);
1 + phi*(k{j} - k{j}(-1)) =
    beta*(c(+1)/c)^(-sigma)*({alpha}*y{j}(+1)/k{j} + 1 - {delta} + phi*(k{j}(+1) - k{j}));
a{j} = rho*a{j}(-1) + spill*a{j % count + 1}(-1) + eta*e{j};"""


def _steady_state(j: int, count: int) -> str:
    alpha, delta = _technology(j, count)
    return f"""\
ratio{j} = ({alpha}/(1/beta - 1 + {delta}))^(1/(1 - {alpha}));
h{j} = ((1 - {alpha})*ratio{j}^{alpha})^(1/(omega - 1));
k{j} = ratio{j}*h{j}; y{j} = ratio{j}^{alpha}*h{j}; i{j} = {delta}*k{j}; a{j} = 0;"""


if __name__ == "__main__":
    sys.stdout.write(model_text(int(sys.argv[1])))

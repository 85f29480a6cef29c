"""Every function that MATLAB code may call, by name. Nothing outside these tables can be reached."""

from collections.abc import Callable
from typing import Any

from estimation.language.keywords import words
from estimation.language.matlab.library.arrays import ARRAYS
from estimation.language.matlab.library.dynare import DYNARE
from estimation.language.matlab.library.mathematics import MATHEMATICS
from estimation.language.matlab.library.solvers import SOLVERS
from estimation.language.matlab.library.strings import STRINGS
from estimation.language.matlab.library.workspace import WORKSPACE
from estimation.language.matlab.values import scalar

# Code that asks where it runs is told: in a recent MATLAB, with every toolbox.
_SURROUNDINGS: dict[str, Callable[..., Any]] = {
    **dict.fromkeys(("isoctave", "matlab_ver_less_than", "verLessThan"), lambda *_: scalar(False)),
    **dict.fromkeys(("user_has_matlab_license", "license"), lambda *_: scalar(True)),
    **dict.fromkeys(("optimset", "optimoptions"), lambda *_: {}),
}

PURE = MATHEMATICS | ARRAYS | STRINGS | _SURROUNDINGS  # functions of their arguments alone
STATEFUL = WORKSPACE | SOLVERS | DYNARE

# A statement that starts with one of these prints, draws or writes, and is passed over.
HARMLESS = words("""
    rmpath path mkdir delete close clc clf format warning more diary tic toc pause keyboard fopen fclose
    disp display fprintf printf puts skipline assert rng randn rand pkg figure subplot plot hold title xlabel
    ylabel legend axis grid box set print saveas drawnow xlim ylim set_dynare_seed dyntable datatomfile
    collect_latex_files write_latex_parameter_table write_latex_definitions write_latex_prior_table
    dynare_version sgtitle suptitle subtitle zlabel orient savefig bar surf mesh contour scatter who whos beep
    dbstop print_bytecode_dynamic_model print_bytecode_static_model generate_trace_plots trace_plot
    xlswrite csvwrite dlmwrite writetable writematrix fflush
""")

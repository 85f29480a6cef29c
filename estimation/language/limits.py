"""Limits that stop a runaway file quickly. Published models are far inside them."""

CHARACTERS = 2_000_000  # of one file, and of the whole text once macros are expanded
MACRO_STEPS = 1_000_000  # lines written, loop passes, operations and array elements, all together
MACRO_NESTING = 40  # directives and includes inside each other; likewise the parts of a macro expression
BRACKETS = 200  # parentheses inside each other in a statement
PERIODS = 500  # the longest lead or lag
UNKNOWNS = 5_000  # variables, with the auxiliary ones that long leads and lags need
NAMES = 20_000  # declared variables, shocks and parameters
STATEMENT = 100_000  # characters of one equation or value, blanks and comments aside
MATLAB_STEPS = 500_000  # statements and operations of one script, or of one steady state
MATLAB_NESTING = 40  # blocks inside each other; likewise calls
MATLAB_ELEMENTS = 1_000_000  # of one array
MATLAB_FORMULAS = 100_000  # operations on the parameters in one matrix operation
DATA_BYTES = 50_000_000  # of a file that MATLAB code loads

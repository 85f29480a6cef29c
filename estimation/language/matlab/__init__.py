"""The part of MATLAB that Dynare projects use, evaluated from its syntax tree.

One interpreter serves two purposes. Given numbers, it computes numbers, as in a calibration script. Given
the parameters as symbols, it leaves formulas in them: loops, strings and `eval` are worked out once, and
what remains is arithmetic, branches and equations to solve, which the solver runs in batches.
"""

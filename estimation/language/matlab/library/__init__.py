"""The functions of MATLAB and Dynare that code beside a model may call."""

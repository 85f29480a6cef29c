"""Compiled loops over batches of parameter values.

Start with `lanes`, the number type of these loops, and `matrices`. `doubling` solves the model,
`lyapunov` gives its moments and `quadratic` the search's steps. `jit` compiles them all.
"""

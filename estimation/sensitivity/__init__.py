"""How a fit responds to its parameters, its targets and the choices behind it."""

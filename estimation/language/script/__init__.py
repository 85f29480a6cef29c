"""The statements that run in order, up to the first `stoch_simul`."""

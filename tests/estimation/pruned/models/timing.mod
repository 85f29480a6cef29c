// Correlated shocks, a long lag, a long lead inside a nonlinear term, a lagged shock and a volatility shock.
var c k y a v bond;
varexo e u;
parameters alpha beta delta gamma rho;
alpha = 0.33; beta = 0.96; delta = 0.1; gamma = 3; rho = 0.6;

model;
  c^(-gamma) = beta*c(+1)^(-gamma)*(alpha*y(+1)/k + 1 - delta);
  bond = beta^2*(c(+2)/c)^(-gamma);
  y = exp(a + 0.5*u)*k(-1)^alpha;
  k = (1 - delta)*k(-1) + y - c;
  a = rho*a(-1) + 0.2*a(-2) + exp(4*v)*e + 0.3*e(-1);
  v = 0.7*v(-1) + u;
end;

steady_state_model;
  a = 0; v = 0; bond = beta^2;
  k = (alpha/(1/beta - 1 + delta))^(1/(1 - alpha));
  y = k^alpha; c = y - delta*k;
end;

shocks; var e; stderr 0.03; var u; stderr 0.05; corr e, u = -0.4; end;

stoch_simul(order=3, pruning, irf=0);

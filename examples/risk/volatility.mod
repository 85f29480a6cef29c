// A small open economy whose interest rate has a volatility of its own that moves.
// The structure follows Fernández-Villaverde, Guerrón-Quintana, Rubio-Ramírez and Uribe (2011).
// The quarterly values are illustrative. Volatility moves nothing by itself below third order.

var c k i h y d r tby
    a       (long_name='log productivity')
    spread  (long_name='the interest rate less its mean')
    vol     (long_name='log volatility of the spread');
varexo e_a e_r e_vol;
parameters alpha delta gamma omega rbar dbar phi psi rho_a rho_r rho_vol sigma_r eta;

alpha = 0.32; delta = 0.025; gamma = 5; omega = 1.6; rbar = 0.02; dbar = 4;
phi = 30;         // cost of adjusting capital
psi = 0.001;      // cost of holding debt away from dbar
rho_a = 0.9; rho_r = 0.9; rho_vol = 0.9;
sigma_r = 0.003;  // the usual size of a shock to the spread
eta = 0.3;        // the size of a shock to its log volatility

model;
  # marginal = (c - h^omega/omega)^(-gamma);
  # discount = (c(+1) - h(+1)^omega/omega)^(-gamma)/marginal/(1 + rbar);
  y = exp(a)*k(-1)^alpha*h^(1 - alpha);
  h^omega = (1 - alpha)*y;
  k = (1 - delta)*k(-1) + i;
  d/(1 + r) = d(-1) - y + c + i + phi/2*(k/k(-1) - 1)^2*k(-1) + psi/2*(d - dbar)^2;
  1/(1 + r) = psi*(d - dbar) + discount;
  1 + phi*(k/k(-1) - 1) = discount*(alpha*y(+1)/k + 1 - delta + phi/2*((k(+1)/k)^2 - 1));
  tby = (d(-1) - d/(1 + r))/y;
  r = rbar + spread;
  a = rho_a*a(-1) + e_a;
  spread = rho_r*spread(-1) + sigma_r*exp(vol)*e_r;
  vol = rho_vol*vol(-1) + eta*e_vol;
end;

steady_state_model;
  a = 0; spread = 0; vol = 0; r = rbar; d = dbar;
  ratio = (alpha/(rbar + delta))^(1/(1 - alpha));
  h = ((1 - alpha)*ratio^alpha)^(1/(omega - 1));
  k = ratio*h; y = ratio^alpha*h; i = delta*k;
  tby = d*r/(1 + r)/y;
  c = y - i - tby*y;
end;

shocks; var e_a; stderr 0.01; var e_r; stderr 1; var e_vol; stderr 1; end;

stoch_simul(order=3, pruning, irf=0) c i y tby r;

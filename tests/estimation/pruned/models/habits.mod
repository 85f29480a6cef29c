// Habits, adjustment costs and complex roots, with a steady state that has to be searched for.
var c k i y h q m g;
varexo e u w;
parameters alpha beta delta gamma habit phi;
alpha = 0.3; beta = 0.98; delta = 0.05; gamma = 2; habit = 0.5; phi = 3;

model;
  m = (c - habit*c(-1))^(-gamma) - beta*habit*(c(+1) - habit*c)^(-gamma);
  2*h = m*(1 - alpha)*y/h*exp(w);
  y = exp(g)*k(-1)^alpha*h^(1 - alpha);
  q = 1 + phi*(i/k(-1) - delta);
  m*q = beta*m(+1)*(alpha*y(+1)/k + q(+1)*(1 - delta));
  k = (1 - delta)*k(-1) + i*exp(u);
  y = c + i + 0.1*steady_state(y);
  g = 1.2*g(-1) - 0.5*g(-2) + e;
end;

initval; c = 1; k = 6; i = 0.3; y = 1.4; h = 0.8; q = 1; m = 1.5; end;
steady(tolf=1e-13);

shocks; var e; stderr 0.02; var u; stderr 0.05; var w; stderr 0.03; end;

stoch_simul(order=3, pruning, irf=0);

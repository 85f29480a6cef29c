// Third order is exact here, and every moment has a closed form.
var x y p;
varexo e;

model;
  x = 0.8*x(-1) + e;
  y = x + x^3;
  p = 0.5*p(+1) + y;  // Dynare needs a lead
end;

shocks; var e; stderr 0.5; end;

stoch_simul(order=3, pruning, irf=0);

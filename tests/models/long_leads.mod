// Leads and lags of several periods, on shocks too, and the operators that move expressions in time.
var x p r long_rate yearly news stale change pace;
varexo e_x e_p e_r;
parameters b kappa;
b = 0.98; kappa = 0.12;
model(linear);
x = 0.4*x(-1) + 0.5*x(+1) + 0.05*x(+3) - 0.3*(r - p(+2)) + news + e_x(+1);
p = b(+1)*0.6*p(+1) + 0.2*stale + kappa*x(-2) + e_p - 0.5*e_p(-1);
r = 0.2 + 0.6*r(-1) + 0.9*yearly + 0.1*x + e_r + e_r(+2);
long_rate = (r + r(1) + r(2) + r(3) + r(4))/5;
yearly = (p + p(-1) + p(-2) + p(-3))/4;
news = 0.7*news(-1) + e_x(-4) + 0.3*e_x;
stale = EXPECTATION(-1)(p + 0.1*x(+1)) - 0.5*expectation(-3)(p);
change = diff(x + 2*p(-1));
pace = diff(diff(r));
end;
shocks; var e_x = 0.25; var e_p = 0.04; var e_r = 0.01; end;
stoch_simul;

% A steady state found from initval, beginning-of-period stocks, and shocks whose mean is not zero.
var y c k n debt g;
varexo z tax;
varexo_det aid;
parameters alpha beta delta curvature;
predetermined_variables k debt;
alpha = 0.35; beta = 0.985; delta = 0.03; curvature = 1.7;

model;
c^-curvature = beta*c(+1)^-curvature*((1 - tax(+1))*alpha*y(+1)/k(+1) + 1 - delta);
2*n/(1 - n) = (1 - alpha)*y*c^(-curvature);
y = z*k^alpha*n^(1 - alpha);
k(+1) = (1 - delta)*k + y - c - g + aid;
debt(+1) = 1.01*debt + g - tax*y;
g = 0.15*y - 0.2*debt + 0.1*(alpha/2 - tax(-1));
end;

initval;
z = 1.1; tax = alpha/2; aid = 0.02;
n = 0.4; k = 25*n;
y = z*k^alpha*n^(1 - alpha);
g = 0.17*y;
c = y - g - delta*k;
end;
resid;
steady(maxit=200);
check;
shocks;
var z = 0.01^2;
var tax; stderr 0.004;
var aid; periods 1:2 4; values 0.1 (2*0.1);
end;
stoch_simul(order=1);

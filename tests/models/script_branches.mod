// MATLAB conditions that can be followed, and a loop around stoch_simul.
var p x;
varexo e;
parameters response inertia slope;
regime = 2;
if regime == 1
  response = 1.1;
elseif regime ~= 3 && regime > 0
  response = 1.8;
  if regime > 5, set_param_value('response', 9); end
else
  response = 3;
end
slope = 0.1; inertia = 0;
model(linear);
p = inertia*p(-1) + 0.5*p(+1) + slope*x + e;
x = 0.7*x(+1) - (response*p - p(+1));
end;
shocks; var e = 1; end;
for k = 1:3
  fprintf('%d\n', k);
end
choices = 0.3:0.05:0.4;
for slopes = [0.2 0.5]
  for k = 2:length(choices)
    set_param_value('inertia', choices(k));
    slope = slopes;
    stoch_simul(order=1, irf=0);
  end
end

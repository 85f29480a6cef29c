// MATLAB lines among Dynare's: plain numbers count, the rest is skipped, and the first stoch_simul ends it.
close all
title_text = 'It''s a test; 5 + 5 = 10'
var y q;
varexo e;
parameters rho slope level scale;
annual = 0.6; quarters = 4;
settings.slope = 0.25;
grid_points = [0.2, 0.4 0.8];
rho = annual^(1/quarters);
steep = 2*settings.slope;
slope = steep/2*grid_points(2);
level = pi/2;
scale = 1;
halved = rho/2 ...
    + 0.01;  % goes on over two lines
table = [1 2; 3 4]'; count = 2;
fprintf('%d; end;\n', table(1, 2))
model;
y = (1 - rho)*level + rho*y(-1) + scale*e;
q = slope*y^2 + 0.5*q(+1);
end;
set_param_value('scale', halved*2)
set_param_value('rho', rho - 0.1);
twice = 2*rho;
level = level + twice + M_.params(2) + floor(2.7);
verbatim;
  disp('nothing here matters')
  notes = {'a', 'b'};
end;
initval; y = level; q = 1; end;
shocks; var e; stderr annual/10; end;
write_latex_dynamic_model;
model_diagnostics;
stoch_simul(order=1, irf_shocks=(e), conditional_variance_decomposition=[1:4], graph_format=(eps, pdf)) y;
rho = 0.1;
figure; plot(oo_.irfs.y_e')
stoch_simul(order=1);

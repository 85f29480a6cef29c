// Two autoregressions with correlated shocks, and a third, switched off, that adds to the second.
var x y w z;
varexo e u v;
parameters rho_x rho_y rho_z s_x s_y s_z;
rho_x = 0; rho_y = 0; rho_z = 0.5; s_x = 1; s_y = 1; s_z = 0;

model(linear);
  x = rho_x*x(-1) + s_x*e;
  w = rho_y*w(-1) + s_y*u;
  z = rho_z*z(-1) + s_z*v;
  y = w + z;
end;

shocks; var e = 1; var u = 1; var v = 1; corr e, u = 0.5; end;

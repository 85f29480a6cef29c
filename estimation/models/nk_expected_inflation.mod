// New Keynesian model whose policy rate responds to expected inflation.
// Quarterly deviations from the steady state, under rational expectations.

var
    pi                 $\pi$      (long_name='inflation')
    x                  $x$        (long_name='output gap')
    i                  $i$        (long_name='policy rate')
    expected_inflation $\pi^e$    (long_name='expected inflation over the next four quarters')
    r                  $r$        (long_name='natural rate')
    i_bar              $\bar{i}$  (long_name='policy shock')
    u                  $u$        (long_name='cost-push shock');

varexo
    e_r $\varepsilon^r$ (long_name='natural-rate innovation')
    e_i $\varepsilon^i$ (long_name='policy innovation')
    e_u $\varepsilon^u$ (long_name='cost-push innovation');

parameters
    beta     $\beta$      (long_name='discount factor')
    sigma    $\sigma$     (long_name='intertemporal elasticity of substitution')
    alpha    $\alpha$     (long_name='share of prices left unchanged')
    kappa    $\kappa$     (long_name='slope of the Phillips curve')
    psi_pi   $\psi_\pi$   (long_name='policy response to inflation')
    psi_x    $\psi_x$     (long_name='policy response to the output gap')
    rho_r    $\rho_r$     (long_name='persistence of the natural rate')
    rho_i    $\rho_i$     (long_name='persistence of the policy shock')
    rho_u    $\rho_u$     (long_name='persistence of the cost-push shock')
    sigma_r  $\sigma_r$   (long_name='size of natural-rate innovations')
    sigma_i  $\sigma_i$   (long_name='size of policy innovations')
    sigma_u  $\sigma_u$   (long_name='size of cost-push innovations');

beta    = 0.99;
sigma   = 1;
alpha   = 0.5;    // in no equation below: it matters only under learning
kappa   = 0.0842;
psi_pi  = 1.5;
psi_x   = 0.3;
rho_r   = 0.8;
rho_i   = 0.6;
rho_u   = 0.5;
sigma_r = 1;
sigma_i = 1;
sigma_u = 1;

model(linear);
    [name='IS curve']
    x = x(+1) - sigma*(i - pi(+1) - r);

    [name='Phillips curve']
    pi = kappa*x + beta*pi(+1) + u;

    [name='policy rule']
    i = psi_pi*pi(+1) + psi_x*x + i_bar;

    [name='one-year-ahead forecast']
    expected_inflation = (pi(+1) + pi(+2) + pi(+3) + pi(+4))/4;

    [name='natural rate']
    r = rho_r*r(-1) + sigma_r*e_r;

    [name='policy shock']
    i_bar = rho_i*i_bar(-1) + sigma_i*e_i;

    [name='cost-push shock']
    u = rho_u*u(-1) + sigma_u*e_u;
end;

// The sizes are in the equations, because Dynare allows no estimated parameter in this block.
shocks;
    var e_r; stderr 1;
    var e_i; stderr 1;
    var e_u; stderr 1;
end;

// Name, start, lower bound, upper bound.
estimated_params;
    kappa,   0.0842, 0.001, 1;
    psi_pi,  1.5,    0,     5;
    psi_x,   0.3,    0,     2;
    rho_r,   0.8,    0,     0.98;
    rho_i,   0.6,    0,     0.98;
    rho_u,   0.5,    0,     0.98;
    sigma_r, 1,      0.001, 5;
    sigma_i, 1,      0.001, 5;
    sigma_u, 1,      0.001, 5;
end;

stoch_simul(order=1, irf=20, nograph) pi x i expected_inflation;

/* dsgefit
period = "quarter"
*/

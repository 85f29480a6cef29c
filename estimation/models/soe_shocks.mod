// The small open economy of soe.mod with two more disturbances: mu moves the interest rate (the world
// rate or the country premium) and nu moves marginal utility. With eta_mu = eta_nu = 0 it is soe.mod.
// The values for mu and nu are illustrative starting points, not estimates.
//
// With MATCH_TRADE_BALANCE=1, dbar follows the other parameters so that the steady-state
// trade balance is tb_share of output.

@#ifndef MATCH_TRADE_BALANCE
@#define MATCH_TRADE_BALANCE = 0
@#endif

var y       $y$         (long_name='output (log)')
    c       $c$         (long_name='consumption (log)')
    i       $i$         (long_name='investment (log)')
    h       $h$         (long_name='hours (log)')
    tby     ${tb/y}$    (long_name='trade balance over output')
    cay     ${ca/y}$    (long_name='current account over output')
    k       $k$         (long_name='capital at the end of the year (log)')
    d       $d$         (long_name='foreign debt at the end of the year')
    a       $a$         (long_name='productivity (log)')
    mu      $\mu$       (long_name='interest rate disturbance')
    nu      $\nu$       (long_name='preference disturbance')
    lambda  $\lambda$   (long_name='marginal utility (log)');

varexo
    e       $\varepsilon$        (long_name='productivity shock')
    e_mu    ${\varepsilon^\mu}$  (long_name='interest rate shock')
    e_nu    ${\varepsilon^\nu}$  (long_name='preference shock');

parameters
    sigma   $\sigma$    (long_name='risk aversion')
    delta   $\delta$    (long_name='depreciation rate')
    rstar   ${r^*}$     (long_name='world interest rate')
    alpha   $\alpha$    (long_name='capital share')
    dbar    ${\bar d}$  (long_name='steady-state debt')
    omega   $\omega$    (long_name='curvature of the disutility of work')
    phi     $\phi$      (long_name='capital adjustment cost')
    psi     $\psi$      (long_name='response of the interest rate to debt')
    rho     $\rho$      (long_name='persistence of productivity')
    eta     $\eta$      (long_name='size of productivity shocks')
    rho_mu  ${\rho_\mu}$ (long_name='persistence of the interest rate disturbance')
    eta_mu  ${\eta_\mu}$ (long_name='size of interest rate shocks')
    rho_nu  ${\rho_\nu}$ (long_name='persistence of the preference disturbance')
    eta_nu  ${\eta_\nu}$ (long_name='size of preference shocks');

sigma = 2;
delta = 0.1;
rstar = 0.04;
alpha = 0.32;
dbar  = 0.7442;
omega = 1.455;
phi   = 0.028;
psi   = 0.000742;
rho   = 0.42;
eta   = 0.0129;

rho_mu = 0.5;
eta_mu = 0.001;
rho_nu = 0.5;
eta_nu = 0.01;

@#if MATCH_TRADE_BALANCE
parameters tb_share ${\overline{tb/y}}$ (long_name='steady-state trade balance over output');
tb_share = 0.02002573436;
@#endif

// Equations are in logs or ratios, because levels vary by many orders of magnitude with alpha and omega.
model;
    # beta      = 1/(1 + rstar);
    # r         = rstar + psi*(exp(d - dbar) - 1) + (exp(mu) - 1);
    # r_last    = rstar + psi*(exp(d(-1) - dbar) - 1) + (exp(mu(-1)) - 1);
    # dk        = exp(k) - exp(k(-1));
    # dk_next   = exp(k(+1)) - exp(k);
    # discount  = beta*exp(lambda(+1) - lambda);

    [name='production']
    y = a + alpha*k(-1) + (1 - alpha)*h;

    [name='labour market']
    omega*h = log(1 - alpha) + y;

    [name='marginal utility']
    lambda = nu - sigma*log(exp(c) - exp(omega*h)/omega);

    [name='capital accumulation']
    exp(i - k(-1)) = exp(k - k(-1)) - 1 + delta;

    [name='Euler equation for debt']
    1 = discount*(1 + r);

    [name='Euler equation for capital']
    1 + phi*dk = discount*(alpha*exp(y(+1) - k) + 1 - delta + phi*dk_next);

    [name='trade balance']
    tby = 1 - (exp(c) + exp(i) + phi/2*dk^2)/exp(y);

    [name='current account']
    cay = tby - r_last*d(-1)/exp(y);

    [name='debt accumulation']
    cay = (d(-1) - d)/exp(y);

    [name='productivity']
    a = rho*a(-1) + eta*e;

    [name='interest rate disturbance']
    mu = rho_mu*mu(-1) + eta_mu*e_mu;

    [name='preference disturbance']
    nu = rho_nu*nu(-1) + eta_nu*e_nu;
end;

steady_state_model;
    kappa       = (alpha/(rstar + delta))^(1/(1 - alpha));
    hours       = ((1 - alpha)*kappa^alpha)^(1/(omega - 1));
    capital     = kappa*hours;
    output      = kappa^alpha*hours;
    investment  = delta*capital;
@#if MATCH_TRADE_BALANCE
    dbar        = tb_share*output/rstar;
@#endif
    consumption = output - investment - rstar*dbar;

    y   = log(output);
    c   = log(consumption);
    i   = log(investment);
    h   = log(hours);
    k   = log(capital);
    tby = rstar*dbar/output;
    cay = 0;
    d   = dbar;
    a   = 0;
    mu  = 0;
    nu  = 0;
    // The logarithm exists only if consumption exceeds the disutility of work.
    lambda = -sigma*log(exp(c) - exp(omega*h)/omega);
end;

shocks;
    var e = 1;
    var e_mu = 1;
    var e_nu = 1;
end;

estimated_params;
    omega, 1.455,    1.05,  20;
    phi,   0.028,    1e-12, 1e3;
    psi,   0.000742, 1e-12, 1e3;
    rho,   0.42,     0,     0.999;
    eta,   0.0129,   1e-4,  0.5;

    rho_mu, 0.5,   0, 0.999;
    eta_mu, 0.001, 0, 0.5;
    rho_nu, 0.5,   0, 0.999;
    eta_nu, 0.01,  0, 2;
end;

steady;
stoch_simul(order=1, irf=20, nograph) y c i h tby cay;

/* dsgefit
like = "soe"

[parameters]
eta_mu = { starts = [5e-4, 0.05] }
eta_nu = { starts = [0.005, 0.5] }

[country]
targets = [
    "std(h)", "std(i)", "std(tby)", "std(y)", "autocorr(y,1)",
    "std(c)", "autocorr(c,1)", "corr(c,y)", "corr(tby,y)", "autocorr(tby,1)",
]
quarterly = { rho_mu = "rho_mu^0.25", rho_nu = "rho_nu^0.25" }
values_from = ""
*/

// The small open economy of soe_trend.mod with the financial frictions of Garcia-Cicco, Pancrazi and Uribe
// (2010): mu moves the country premium, nu marginal utility and s spending, and psi is free to be large.
// A period is a year. With eta_mu = eta_nu = eta_s = s_share = 0 it is soe_trend.mod.
// The values for g, mu, nu and s are starting points, not estimates.
//
// With MATCH_TRADE_BALANCE=1, dbar follows the other parameters so that the steady-state
// trade balance is tb_share of output.

@#ifndef MATCH_TRADE_BALANCE
@#define MATCH_TRADE_BALANCE = 0
@#endif

var g $g$ (long_name='growth of the trend (log)');

// x is the log of the trend. The equations are in levels; steady states and responses are net of x.
log_trend_var(log_growth_factor=g) x;

var(log_deflator=x)
    y       $y$         (long_name='output (log)')
    c       $c$         (long_name='consumption (log)')
    i       $i$         (long_name='investment (log)')
    k       $k$         (long_name='capital at the end of the year (log)');

var h       $h$         (long_name='hours (log)')
    tby     ${tb/y}$    (long_name='trade balance over output')
    cay     ${ca/y}$    (long_name='current account over output')
    d       $d$         (long_name='foreign debt at the end of the year, over the trend')
    a       $a$         (long_name='transitory productivity (log)')
    mu      $\mu$       (long_name='country premium disturbance')
    nu      $\nu$       (long_name='preference disturbance')
    s       $s$         (long_name='spending disturbance, over steady-state output')
    lambda  $\lambda$   (long_name='marginal utility, net of the trend (log)');

varexo
    e       $\varepsilon$        (long_name='transitory productivity shock')
    e_g     ${\varepsilon^g}$    (long_name='trend shock')
    e_mu    ${\varepsilon^\mu}$  (long_name='country premium shock')
    e_nu    ${\varepsilon^\nu}$  (long_name='preference shock')
    e_s     ${\varepsilon^s}$    (long_name='spending shock');

parameters
    sigma   $\sigma$    (long_name='risk aversion')
    delta   $\delta$    (long_name='depreciation rate')
    gbar    ${\bar g}$  (long_name='mean gross growth of the trend')
    rstar   ${r^*}$     (long_name='world interest rate')
    alpha   $\alpha$    (long_name='capital share')
    dbar    ${\bar d}$  (long_name='steady-state debt')
    omega   $\omega$    (long_name='curvature of the disutility of work')
    phi     $\phi$      (long_name='capital adjustment cost')
    psi     $\psi$      (long_name='response of the interest rate to debt')
    rho     $\rho$      (long_name='persistence of transitory productivity')
    eta     $\eta$      (long_name='size of transitory productivity shocks')
    rho_g   ${\rho_g}$  (long_name='persistence of trend growth')
    eta_g   ${\eta_g}$  (long_name='size of trend shocks')
    rho_mu  ${\rho_\mu}$ (long_name='persistence of the country premium')
    eta_mu  ${\eta_\mu}$ (long_name='size of country premium shocks')
    rho_nu  ${\rho_\nu}$ (long_name='persistence of the preference disturbance')
    eta_nu  ${\eta_\nu}$ (long_name='size of preference shocks')
    s_share ${\bar s}$  (long_name='steady-state spending over output')
    rho_s   ${\rho_s}$  (long_name='persistence of spending')
    eta_s   ${\eta_s}$  (long_name='size of spending shocks, over output');

sigma = 2;
delta = 0.1;
gbar  = 1;
rstar = 0.04;
alpha = 0.32;
dbar  = 0.7442;
omega = 1.455;
phi   = 0.028;
psi   = 0.000742;
rho   = 0.42;
eta   = 0.0129;

rho_g = 0.3;
eta_g = 0.01;

rho_mu  = 0.5;
eta_mu  = 0.001;
rho_nu  = 0.5;
eta_nu  = 0.01;
s_share = 0;
rho_s   = 0.2;
eta_s   = 0.002;

@#if MATCH_TRADE_BALANCE
parameters tb_share ${\overline{tb/y}}$ (long_name='steady-state trade balance over output');
tb_share = 0.02002573436;
@#endif

// Equations are in logs or ratios, because levels vary by many orders of magnitude with alpha and omega.
// The disutility of work and the cost of adjusting capital are scaled by last year's trend.
model;
    # beta      = gbar^sigma/(1 + rstar);
    # r         = rstar + psi*(exp(d - dbar) - 1) + (exp(mu) - 1);
    # r_last    = rstar + psi*(exp(d(-1) - dbar) - 1) + (exp(mu(-1)) - 1);
    # dk        = exp(k - x(-1)) - gbar*exp(k(-1) - x(-1));
    # dk_next   = exp(k(+1) - x) - gbar*exp(k - x);
    # spending  = (s_share + s)*gbar*exp(steady_state(y));
    # discount  = beta*exp(lambda(+1) - lambda - sigma*g);

    [name='production']
    y = a + alpha*k(-1) + (1 - alpha)*(x + h);

    [name='labour market']
    omega*h + x(-1) = log(1 - alpha) + y;

    [name='marginal utility']
    lambda = nu - sigma*log(exp(c - x(-1)) - exp(omega*h)/omega);

    [name='capital accumulation']
    exp(i - k(-1)) = exp(k - k(-1)) - 1 + delta;

    [name='Euler equation for debt']
    1 = discount*(1 + r);

    [name='Euler equation for capital']
    1 + phi*dk = discount*(alpha*exp(y(+1) - k) + 1 - delta + phi*gbar*dk_next);

    [name='trade balance']
    tby = 1 - exp(c - y) - exp(i - y) - (spending + phi/2*dk^2)*exp(x(-1) - y);

    [name='current account']
    cay = tby - r_last*d(-1)*exp(x(-1) - y);

    [name='debt accumulation']
    cay = d(-1)*exp(x(-1) - y) - d*exp(x - y);

    [name='transitory productivity']
    a = rho*a(-1) + eta*e;

    [name='trend growth']
    g = (1 - rho_g)*log(gbar) + rho_g*g(-1) + eta_g*e_g;

    [name='country premium']
    mu = rho_mu*mu(-1) + eta_mu*e_mu;

    [name='preference disturbance']
    nu = rho_nu*nu(-1) + eta_nu*e_nu;

    [name='spending']
    s = rho_s*s(-1) + eta_s*e_s;
end;

// Capital, output, investment and consumption are over last year's trend.
steady_state_model;
    // The logarithm exists only if the interest rate exceeds growth, so that wealth is finite.
    net_rate    = exp(log(1 + rstar - gbar));
    kappa       = gbar*(alpha/(rstar + delta))^(1/(1 - alpha));
    hours       = ((1 - alpha)*kappa^alpha*gbar^(1 - alpha))^(1/(omega - 1));
    capital     = kappa*hours;
    output      = kappa^alpha*gbar^(1 - alpha)*hours;
    investment  = (gbar - 1 + delta)*capital;
@#if MATCH_TRADE_BALANCE
    dbar        = tb_share*output/net_rate;
@#endif
    consumption = (1 - s_share)*output - investment - net_rate*dbar;

    g   = log(gbar);
    y   = log(output) - g;
    c   = log(consumption) - g;
    i   = log(investment) - g;
    k   = log(capital);
    h   = log(hours);
    tby = net_rate*dbar/output;
    cay = (1 - gbar)*dbar/output;
    d   = dbar;
    a   = 0;
    mu  = 0;
    nu  = 0;
    s   = 0;
    // The logarithm exists only if consumption exceeds the disutility of work.
    lambda = -sigma*log(consumption - exp(omega*h)/omega);
end;

shocks;
    var e = 1;
    var e_g = 1;
    var e_mu = 1;
    var e_nu = 1;
    var e_s = 1;
end;

estimated_params;
    omega, 1.455,    1.05,  20;
    phi,   0.028,    1e-12, 1e3;
    psi,   0.000742, 1e-12, 1e3;
    rho,   0.42,     0,     0.999;
    eta,   0.0129,   1e-4,  0.5;

    // Slower swings in growth vanish with the filter, so that output could not measure them.
    rho_g, 0.3,  0, 0.9;
    eta_g, 0.01, 0, 0.5;

    rho_mu, 0.5,   0, 0.999;
    eta_mu, 0.001, 0, 0.5;
    rho_nu, 0.5,   0, 0.999;
    eta_nu, 0.01,  0, 2;
    eta_s,  0.002, 0, 0.2;
end;

steady;
stoch_simul(order=1, irf=20, nograph) y c i h tby cay;

/* dsgefit
like = "soe-trend"

[parameters]
s_share = { valid = [-1, 1], bounds = [0, 0.5] }
rho_s   = { valid = [-1, 1], bounds = [0, 0.999] }
eta_mu  = { starts = [5e-4, 0.05] }
eta_nu  = { starts = [0.005, 0.5] }
eta_s   = { starts = [0.001, 0.05] }

[country]
targets = [
    "std(h)", "std(i)", "std(tby)", "std(y)", "autocorr(y,1)",
    "std(c)", "autocorr(c,1)", "corr(c,y)", "corr(tby,y)", "autocorr(tby,1)",
    "autocorr(i,1)", "corr(i,y)", "corr(tby,c)", "corr(tby,i)",
]
bootstrap = 299  # each draw is a search among twelve parameters, with many minima
quarterly = { rho_mu = "rho_mu^0.25", rho_nu = "rho_nu^0.25", rho_s = "rho_s^0.25" }
*/

// The small open economy of soe.mod with shocks to the growth of productivity's trend, as in Aguiar and
// Gopinath (2007), on the preferences of Garcia-Cicco, Pancrazi and Uribe (2010). A period is a year.
// With eta_g = 0 and gbar = 1 it is soe.mod. The values for g are starting points, not estimates.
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
    lambda  $\lambda$   (long_name='marginal utility, net of the trend (log)');

varexo
    e       $\varepsilon$        (long_name='transitory productivity shock')
    e_g     ${\varepsilon^g}$    (long_name='trend shock');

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
    eta_g   ${\eta_g}$  (long_name='size of trend shocks');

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

@#if MATCH_TRADE_BALANCE
parameters tb_share ${\overline{tb/y}}$ (long_name='steady-state trade balance over output');
tb_share = 0.02002573436;
@#endif

// Equations are in logs or ratios, because levels vary by many orders of magnitude with alpha and omega.
// The disutility of work and the cost of adjusting capital are scaled by last year's trend.
model;
    # beta      = gbar^sigma/(1 + rstar);
    # r         = rstar + psi*(exp(d - dbar) - 1);
    # r_last    = rstar + psi*(exp(d(-1) - dbar) - 1);
    # dk        = exp(k - x(-1)) - gbar*exp(k(-1) - x(-1));
    # dk_next   = exp(k(+1) - x) - gbar*exp(k - x);
    # discount  = beta*exp(lambda(+1) - lambda - sigma*g);

    [name='production']
    y = a + alpha*k(-1) + (1 - alpha)*(x + h);

    [name='labour market']
    omega*h + x(-1) = log(1 - alpha) + y;

    [name='marginal utility']
    lambda = -sigma*log(exp(c - x(-1)) - exp(omega*h)/omega);

    [name='capital accumulation']
    exp(i - k(-1)) = exp(k - k(-1)) - 1 + delta;

    [name='Euler equation for debt']
    1 = discount*(1 + r);

    [name='Euler equation for capital']
    1 + phi*dk = discount*(alpha*exp(y(+1) - k) + 1 - delta + phi*gbar*dk_next);

    [name='trade balance']
    tby = 1 - exp(c - y) - exp(i - y) - phi/2*dk^2*exp(x(-1) - y);

    [name='current account']
    cay = tby - r_last*d(-1)*exp(x(-1) - y);

    [name='debt accumulation']
    cay = d(-1)*exp(x(-1) - y) - d*exp(x - y);

    [name='transitory productivity']
    a = rho*a(-1) + eta*e;

    [name='trend growth']
    g = (1 - rho_g)*log(gbar) + rho_g*g(-1) + eta_g*e_g;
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
    consumption = output - investment - net_rate*dbar;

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
    // The logarithm exists only if consumption exceeds the disutility of work.
    lambda = -sigma*log(consumption - exp(omega*h)/omega);
end;

shocks;
    var e = 1;
    var e_g = 1;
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
end;

steady;
stoch_simul(order=1, irf=20, nograph) y c i h tby cay;

/* dsgefit
like = "soe"

[parameters]
gbar  = { valid = [0.9, 1.2], bounds = [0.95, 1.1], advice = "It is gross growth: 1.02 means 2%." }
rho_g = { valid = [-1, 1] }
eta_g = { starts = [0.002, 0.1] }

# The variance of the Solow residual's random-walk component, over that of its growth.
[derived]
random_walk_share = "((1 - alpha)*eta_g/(1 - rho_g))^2/(2*eta^2/(1 + rho) + ((1 - alpha)*eta_g)^2/(1 - rho_g^2))"

[country]
targets = [
    "std(h)", "std(i)", "std(tby)", "std(y)", "autocorr(y,1)",
    "std(c)", "autocorr(c,1)", "corr(c,y)", "corr(tby,y)", "autocorr(tby,1)",
]
quarterly = { gbar = "gbar^0.25", rho_g = "rho_g^0.25" }
values_from = ""
first_moments.alpha.investment-share = "investment_share*(rstar + delta)/(gbar - 1 + delta)"
*/

// The small open economy real business cycle model with a debt-elastic interest rate:
// Schmitt-Grohe and Uribe (2003), model 2. A period is a year; the values are those published for Canada.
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
    lambda  $\lambda$   (long_name='marginal utility (log)');

varexo e $\varepsilon$ (long_name='productivity shock');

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
    eta     $\eta$      (long_name='size of productivity shocks');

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

@#if MATCH_TRADE_BALANCE
parameters tb_share ${\overline{tb/y}}$ (long_name='steady-state trade balance over output');
tb_share = 0.02002573436;
@#endif

// Equations are in logs or ratios, because levels vary by many orders of magnitude with alpha and omega.
model;
    # beta      = 1/(1 + rstar);
    # r         = rstar + psi*(exp(d - dbar) - 1);
    # r_last    = rstar + psi*(exp(d(-1) - dbar) - 1);
    # dk        = exp(k) - exp(k(-1));
    # dk_next   = exp(k(+1)) - exp(k);
    # discount  = beta*exp(lambda(+1) - lambda);

    [name='production']
    y = a + alpha*k(-1) + (1 - alpha)*h;

    [name='labour market']
    omega*h = log(1 - alpha) + y;

    [name='marginal utility']
    lambda = -sigma*log(exp(c) - exp(omega*h)/omega);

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
    // The logarithm exists only if consumption exceeds the disutility of work.
    lambda = -sigma*log(exp(c) - exp(omega*h)/omega);
end;

shocks;
    var e = 1;
end;

estimated_params;
    omega, 1.455,    1.05,  20;
    phi,   0.028,    1e-12, 1e3;
    psi,   0.000742, 1e-12, 1e3;
    rho,   0.42,     0,     0.999;
    eta,   0.0129,   1e-4,  0.5;
end;

steady;
stoch_simul(order=1, irf=20, nograph) y c i h tby cay;

/* dsgefit
# How dsgefit fits this model, in TOML. To Dynare it is a comment.
period = "year"

[parameters]
sigma    = { valid = [0, inf], bounds = [0.1, 20] }
delta    = { valid = [0, 1], bounds = [0.01, 0.5] }
alpha    = { valid = [0, 1], bounds = [0.05, 0.8] }
tb_share = { valid = [-1, 1], bounds = [-0.2, 0.2] }
rstar    = { valid = [0, 0.5], bounds = [0.001, 0.2], advice = "A steady state needs r* > 0, and --rstar 0.04 means 4%." }
omega    = { starts = [1.15, 6] }
phi      = { starts = [0.02, 30], times = "capital" }
psi      = { starts = [2e-4, 3], times = "output" }
eta      = { starts = [0.003, 0.1] }

# Measurement errors, should one be freed.
"stderr(y)"   = { bounds = [0, 0.5], starts = [0.001, 0.05] }
"stderr(c)"   = { bounds = [0, 0.5], starts = [0.001, 0.05] }
"stderr(i)"   = { bounds = [0, 0.5], starts = [0.003, 0.15] }
"stderr(h)"   = { bounds = [0, 0.5], starts = [0.001, 0.05] }
"stderr(tby)" = { bounds = [0, 0.5], starts = [0.001, 0.05] }

[country]
series     = { y = "y", c = "c", i = "i", h = "h", tby = "tby" }
targets    = ["std(h)", "std(i)", "std(tby)", "std(y)", "autocorr(y,1)"]
need_hours = ["omega"]
quarterly  = { delta = "delta/4", rstar = "(1 + rstar)^0.25 - 1", rho = "rho^0.25" }
values_from = "the textbook's calibration for Canada"

# A rule may use the means of the data, the fixed parameters and those above it.
[country.first_moments]
rstar.fed              = "us_real_rate"
alpha.labour-share     = "1 - labour_share"
alpha.investment-share = "investment_share*(rstar + delta)/delta"
tb_share.trade-balance = "trade_balance"

[country.ratios]
"i/y"          = "exp(i - y)"
"c/y"          = "exp(c - y)"
"tb/y"         = "tby"
"d/y"          = "d/exp(y)"
"labour share" = "1 - alpha"
*/

// Loops, conditions, arrays, functions and includes.
@#define regions = ["north", "south", "isle"]
@# define lags = 3
@#ifndef rule
  @#define rule = "smooth"
@#endif
@#define weight(k) = 2^(-k)/sum([2^(-j) for j in 1:lags])
@#define pairs = [(a, b) in regions^2 when a != b]
@#define large = regions - ["isle"]  // the rest are small
@#define slopes = [0.1, 0.15, \\
                   0.3]
@#define word = "soil"
@#includepath "parts"
@#include "regions.inc"

model(linear);
@#for n in 1:length(regions)
  @#define r = regions[n]
  [name='Demand in @{r}']
  x_@{r} = 0.5*x_@{r}(+1) - 0.2*(rate - p_@{r}(+1)) + e_@{r}
  @#for (a, b) in pairs when a == r
    + trade_@{a}_@{b}*x_@{b}(-1)
  @#endfor
  ;
  p_@{r} = @{slopes[n]}*x_@{r}
  @#for k in lags:-1:1
    + 0.6*@{weight(k)}*p_@{r}(-@{k})
  @#endfor
  ;
@#endfor
@#if rule == "peg"
  rate = 0;
@#elseif rule == "smooth" && !defined(impatient)
  rate = 0.7*rate(-1) + 0.5*p_@{large[1]};
@#else
  rate = 1.4*p_@{word[1:2] + "uth"};
@#endif
end;

shocks;
@#for r in regions
  @#if r in large || false
    var e_@{r}; stderr @{1/3};
  @# else
    var e_@{r}; stderr @{(real) "0.5" + mod(7, 4)};
  @# endif
@#endfor
end;
@#ifdef never_defined
  @#error "not reached"
@#endif
stoch_simul(order=1);

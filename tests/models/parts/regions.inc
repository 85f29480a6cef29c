var rate;
@#for r in regions
var x_@{r} p_@{r};
varexo e_@{r};
@#endfor
@#for (a, b) in pairs
parameters trade_@{a}_@{b};
trade_@{a}_@{b} = 0.01*@{length(a) + 2*(real) (b in large)};
@#endfor

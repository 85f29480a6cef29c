// Labels, tags, # definitions, and a steady state that has temporaries, sets parameters and omits variables.
var output ${Y}$ (long_name='Output; 100% of it // really') spending $C$, capital $K_{\%}$
    hours (long_name='Hours', sector='market') tfp gap anchor;
varexo e_tfp $\varepsilon$ (long_name='Productivity /* not a comment */');
parameters share wear patience toil persistence hours_target;

share = 0.31; wear = 2.2d-2; patience = 1/1.012;
persistence = .88;
hours_target = 1/4;

model;
  # payoff = share*output(+1)/capital + 1 - wear;
  # discount = patience*spending/spending(1);
  # euler = discount*payoff;
  [name='Saving, eq. (1); 50%']
  euler = 1;
  [name='Labour', source='textbook']
  toil*hours^0.7*spending = (1 - share)*output/hours;
  output = exp(tfp)*capital(-1)^share*hours^(1 - share);
  capital - (1 - wear)*capital(-1) - output + spending;
  tfp = persistence*tfp(-1) + e_tfp;
  gap = log(output/hours) - steady_state(log(output/hours));
  anchor = 0.5*anchor(-1) + 1.5 + gap*STEADY_STATE(spending);
end;

initval;
  anchor = 3;
end;

steady_state_model;
  ratio = (1/patience - 1 + wear)/share;
  hours = hours_target;
  capital = ratio^(1/(share - 1));
  capital = capital*hours;
  output = ratio*capital;
  spending = output - wear*capital;
  toil = (1 - share)*output/(hours^1.7*spending);
end;

shocks; var e_tfp; stderr 0.008; end;
stoch_simul(order=1, irf=24, hp_filter=1600) output hours;

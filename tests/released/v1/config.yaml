# Format version 1. The peaks are synthetic.
version: 1
model: [poisson+gp:mle, gev:lmom, lp3:ema]
seasons: 11-4,5-10
perception:
  - {start_year: 1900, end_year: 1960, lower: 600}
  - {start_year: 1961, end_year: 1990, lower: 0}
historical_floods: [{year: 1910, value: 650}]
regional_skew: 0.1
regional_skew_mse: 0.2
return_period: [10, 100]
uncertainty: taylor

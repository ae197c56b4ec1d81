# The record and its history are synthetic.
version: 1
model: [design, gev:mle, poisson+gp:bayes, lp3:ema, gev:lmom]
prior: [rivers, "q500=normal:900,300"]
perception:
  - {start_year: 1900, end_year: 1990, lower: 600}
  - {start_year: 1991, end_year: 2020, lower: 0}
historical_floods:
  - {year: 1926, lower: 620, upper: 700}
return_period: [10, 100]

# The record is synthetic.
version: 1
instantaneous: true
rating_error: 15%
rating_limit: 300
model: [design:v2, poisson+gp:bayes, gumbel:bayes]
return_period: [10, 100]

# The record is synthetic.
version: 1
seasons: 11-4,5-10
rating_error: 20%
rating_limit: 250
model: [design, gumbel:bayes]
return_period: [10, 100]

# Historical floods in the design method, in a maximum likelihood fit and in a Bayesian fit.
# The record is synthetic, and so are the floods before it.
input: ../sample_data/synthetic_daily.csv
output: ../results/old_floods
# The first model is adopted.
model: [design, gev:mle, poisson+gp:bayes]

# Perception thresholds: any flood above `lower` in these years would have been recorded.
perception:
  - {start_year: 1850, end_year: 1960, lower: 550}
  - {start_year: 1961, end_year: 2020, lower: 0}

historical_floods:
  - {year: 1882, value: 690}
  - {year: 1926, lower: 560, upper: 640}
  # This flood is known only to have exceeded 550 m3/s.
  - {year: 1947, lower: 550}

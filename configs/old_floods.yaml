# Old floods in the design flood, and in likelihood fits. The record is synthetic, and so are the floods before it.
input: ../sample_data/synthetic_daily.csv
output: ../results/old_floods
# The first model is adopted.
model: [design, gev:mle, poisson+gp:bayes]

# Any flood above `lower` in these years would have been recorded.
perception:
  - {start_year: 1850, end_year: 1960, lower: 550}
  - {start_year: 1961, end_year: 2020, lower: 0}

historical_floods:
  - {year: 1882, value: 690}
  - {year: 1926, lower: 560, upper: 640}
  # Known only to have passed this flow.
  - {year: 1947, lower: 550}

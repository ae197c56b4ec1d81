# Bulletin 17C with historical floods. The record is synthetic, and so are the floods before it.
input: ../sample_data/synthetic_daily.csv
output: ../results/historical
model: [lp3:ema, lp3:mom]

# Perception thresholds: any flood above `lower` in these years would have been recorded.
perception:
  - {start_year: 1850, end_year: 1960, lower: 550}
  - {start_year: 1961, end_year: 2020, lower: 0}

historical_floods:
  - {year: 1882, value: 690}
  - {year: 1926, lower: 560, upper: 640}

# The regional skew and the station skew are weighted by their mean square errors.
regional_skew: 0.1
regional_skew_mse: 0.3

# Expert knowledge as a prior. The priors here are invented.
input: ../sample_data/litija_annual_maxima.csv
output: ../results/prior
unit: m3/s
model: gev:bayes

prior:
  # Hosking's k: negative is a heavy tail.
  - shape=normal:0,0.15
  # The 500-year flood, as a rainfall-runoff study might give it.
  - q500=normal:2800,400

# Floods under this flow count only as being under it.
low_outliers: 750

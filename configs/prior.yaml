# Expert knowledge as prior distributions. The values in this example are invented.
input: ../sample_data/litija_annual_maxima.csv
output: ../results/prior
unit: m3/s
model: gev:bayes

prior:
  # The mean and the standard deviation of the shape parameter k. A negative k means a heavy upper tail.
  - shape=normal:0,0.15
  # The 500-year flood, as a rainfall-runoff study might give it.
  - q500=normal:2800,400

# Annual maxima below this flow are censored.
low_outliers: 750

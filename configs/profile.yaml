# A maximum likelihood fit, with confidence limits from the profile likelihood.
input: ../sample_data/litija_annual_maxima.csv
output: ../results/profile
unit: m3/s
model: gev:mle
uncertainty: profile

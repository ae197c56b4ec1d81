# A non-stationary model: the flood with a 10% probability of being exceeded in the 50 years from 2030.
input: ../sample_data/litija_annual_maxima.csv
output: ../results/trend
unit: m3/s
model: gev:bayes

# The parameter that has a trend: location or scale for annual maxima, and rate or scale for peaks over a threshold.
trend: location
# To use a covariate other than time, name a file with the columns year and, for example, forest_share.
# The file must cover every year of the record and of the design life.
# covariate: land_use.csv

risk: 0.1
lifetime: 50
year: 2030

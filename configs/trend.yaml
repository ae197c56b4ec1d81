# A changing river: the flood with a 10% risk over the 50 years from 2030.
input: ../sample_data/litija_annual_maxima.csv
output: ../results/trend
unit: m3/s
model: gev:bayes

# location and scale for annual models; rate and scale for POT.
trend: location
# To follow something other than the year, name a file with the columns year and, say, forest_share.
# It needs every year of the record and of the life.
# covariate: land_use.csv

risk: 0.1
lifetime: 50
year: 2030

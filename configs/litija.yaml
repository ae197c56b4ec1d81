# Annual maxima alone: the Sava at Litija.
input: ../sample_data/litija_annual_maxima.csv
output: ../results/litija

# The file holds only years and values, so its name and unit are given here.
station: Litija
unit: m3/s

return_period: [10, 50, 100, 500]

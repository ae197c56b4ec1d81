# A study of annual maxima: the Sava at Litija.
input: ../sample_data/litija_annual_maxima.csv
output: ../results/litija

# The file contains only years and flows, so the station and the unit are given here.
station: Litija
unit: m3/s

return_period: [10, 50, 100, 500]

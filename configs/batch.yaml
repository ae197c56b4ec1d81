# Several gauges, each with its own settings.
# For many gauges, use a file pattern in `input`, or a list of stations such as `stations: list.csv`.
output: ../results/batch
unit: m3/s
return_period: [10, 100]

stations:
  - {file: ../sample_data/synthetic_daily.csv, station: synthetic, area_km2: 850, threshold: 120}
  - {file: ../sample_data/litija_annual_maxima.csv, station: Litija}

# Omit the comparison of models, to save time.
compare: false

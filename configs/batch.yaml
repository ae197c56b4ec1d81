# Several gauges, each with its own settings. For many, use globs in `input`, or `stations: list.csv`.
output: ../results/batch
unit: m3/s
return_period: [10, 100]

stations:
  - {file: ../sample_data/synthetic_daily.csv, station: synthetic, area_km2: 850, threshold: 120}
  - {file: ../sample_data/litija_annual_maxima.csv, station: Litija}

# Leave out the comparison of models, which is about half of a gauge's time.
compare: false

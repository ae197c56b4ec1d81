# A complete study of a synthetic daily record. Run it with: pof run configs/daily.yaml
# Any option of `pof run` can be a key. Paths are relative to this file.
input: ../sample_data/synthetic_daily.csv
output: ../results/synthetic

# The catchment area sets the minimum time between independent peaks.
area_km2: 850
independence: uswrc
# The threshold of the peaks-over-threshold models:
# auto, a number, rate:3, min-am, sd:3, percentile:99 or return-period:1.5
threshold: auto

return_period: [2, 10, 50, 100, 500]

# Also give the return period of a flow of 450 m3/s, and the probability that it is exceeded within 80 years.
value: 450
lifetime: 80

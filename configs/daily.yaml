# A daily record, from peaks to report: pof run configs/daily.yaml
# Any option of `pof run --help` can be a key. Paths are relative to this file.
input: ../sample_data/synthetic_daily.csv
output: ../results/synthetic

# The area sets the least time between independent peaks.
area_km2: 850
independence: uswrc
# auto, a number, rate:3, min-am, sd:3, percentile:99 or return-period:1.5
threshold: auto

return_period: [2, 10, 50, 100, 500]

# How rare is a flow of 450, and how likely within 80 years?
value: 450
lifetime: 80

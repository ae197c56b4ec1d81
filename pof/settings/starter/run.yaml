# yaml-language-server: $schema=pof.schema.json
# Run with `make`, or `pof run run.yaml`. Any option of `pof run --help` can be a key here.
version: 1

# A file, a list of files, or a glob such as gauges/*.csv. Paths are relative to this file.
input: sample_data/synthetic_daily.csv
output: results

# The area sets the least time between two independent peaks.
area_km2: 850
# auto, a number, rate:3, min-am, sd:3, percentile:99 or return-period:1.5
threshold: auto

# For the first page of the report.
project: Example study

# pof's own design flood is adopted. To adopt a prescribed model instead, name it first:
# model: [gev:lmom, auto+gp:pwm]
return_period: [2, 10, 50, 100, 500]
level: 0.95

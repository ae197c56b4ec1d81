# yaml-language-server: $schema=pof.schema.json
# Run this study with `pof run run.yaml`, or with `make`. Any option of `pof run` can be a key in this file.
version: 1

# The record: a file, a list of files, or a pattern such as gauges/*.csv. Paths are relative to this file.
input: sample_data/litija_annual_maxima.csv
output: results

# The sample file states neither the station nor the unit. For your own record, change or delete these two lines.
station: Litija
unit: m3/s

# For a daily or sub-daily record, give the catchment area. It sets the minimum time between independent peaks.
# area_km2: 850

# The title on the first page of the report. The keys `author` and `date` also appear there.
project: Example study

# The return periods in years, and the level of the confidence or credible intervals.
return_period: [2, 10, 50, 100, 500]
level: 0.95

# By default, pof's design method is adopted. If a guideline prescribes a model, name it here.
# model: gev:lmom

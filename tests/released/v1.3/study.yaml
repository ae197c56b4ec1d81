# The record and the reservoir are synthetic.
version: 1
input: ../../../sample_data/synthetic_daily.csv
only_station: synthetic_daily
skip_rows: 0
reservoir: reservoir.csv
allowance: 20%
return_period: [10, 100]
report_format: [html, docx]

# `make` repeats the analysis when the configuration or the data have changed.
POF ?= pof

results/status.csv: run.yaml $(wildcard sample_data/*.csv)
	$(POF) run run.yaml

clean:
	rm -rf results

.PHONY: clean
.DELETE_ON_ERROR:

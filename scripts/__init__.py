"""Studies, benchmarks and the maker of the sample data. Run each from the top: `python -m scripts.NAME`."""

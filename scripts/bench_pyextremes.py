"""The benchmark's job in pyextremes.

usage: python scripts/bench_pyextremes.py FILE THRESHOLD
"""

import sys

import pandas as pd
from pyextremes import EVA


def main(path: str, threshold: float) -> None:
    if path.endswith(".txt"):
        columns = pd.read_csv(path, sep="\t", comment="#", dtype=str).iloc[1:, 2:4]
    else:
        columns = pd.read_csv(path)
    values = pd.to_numeric(columns.iloc[:, 1], errors="coerce")
    days = pd.to_datetime(columns.iloc[:, 0])
    model = EVA(pd.Series(values.to_numpy(), days).dropna())
    model.get_extremes("POT", threshold=threshold, r="7D")
    model.fit_model("MLE", "genpareto")
    print(model.get_summary([10, 50, 100], alpha=0.95, n_samples=1000))


if __name__ == "__main__":
    main(sys.argv[1], float(sys.argv[2]))

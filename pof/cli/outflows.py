"""The design outflows of a run with a reservoir, in words. Without them, an inflow could be adopted by mistake."""

import csv
from pathlib import Path

from pof.wording import allowance_text, rounded


def _sentence(row: dict[str, str]) -> str:
    allowance = float(row.get("allowance") or 0)
    with_allowance = f" with an allowance of {allowance_text(allowance)}" if allowance else ""
    outflow = f"{rounded(float(row['peak_outflow']))} {row['unit']}".strip()
    level = f"{float(row['peak_stage']):.2f} {row['stage_unit']}".strip()
    period = rounded(float(row["return_period"]))
    return f"The {period}-year design outflow{with_allowance} is {outflow}, at a reservoir level of {level}."


def outflow_sentences(folder: str) -> list[str]:
    """Word the critical rows of a run's routing.csv, or return nothing if it has none."""
    path = Path(folder, "routing.csv")
    if not path.is_file():
        return []
    with path.open(encoding="utf-8", newline="") as stream:
        critical = [row for row in csv.DictReader(stream) if row["critical"] == "true" and row["peak_outflow"]]
    if not critical:
        return []
    return ["The table gives the inflows to the reservoir. routing.csv has the outflows.", *map(_sentence, critical)]

"""How often `record_contradicts` is raised, on sound records and on spoiled ones: `make flags`."""

import numpy as np
from joblib import Parallel, delayed

from pof.diagnostics.contradiction import UNLIKELY, least_likely
from pof.models.fitting import fit_model
from pof.models.methods import parse_model
from pof.notes import collect
from pof.numerics.arrays import Array
from pof.peaks.series import AnnualSeries, Peaks
from pof.records.site import Site
from scripts import rivers
from scripts.markdown import fill, markdown_table

_RECORDS = 1200


def chance(maxima: Array, model: str = "design") -> float:
    peaks = Peaks(Site(""), AnnualSeries.of(2001 + np.arange(len(maxima)), maxima))
    with collect():
        fitted = fit_model(peaks, parse_model(model)).model
    return least_likely(peaks, fitted)[0] if fitted else np.nan


def cases(seed: int) -> dict[str, list[Array]]:
    """Real records, from each network in turn; samples of their GEVs; and those with three floods far beyond."""
    rng = np.random.default_rng(seed)
    groups = [
        [flows.to_numpy() for _, flows in rivers.long_records(name).groupby("station").flow] for name in rivers.ANNUAL
    ]
    real = [own[rng.integers(len(own))] for own in groups * (_RECORDS // len(groups))]
    found: dict[str, list[Array]] = {"real records": real}
    for record in real:
        with collect():
            truth = fit_model(
                Peaks(Site(""), AnnualSeries.of(np.arange(len(record)), record)), parse_model("gev")
            ).model
        if truth:
            sound = np.maximum(truth.quantile(rng.random(rng.integers(30, 81))), 0)
            found.setdefault("sound: 30 to 80 years of a real record's GEV", []).append(sound)
            for least, most in ((1.5, 2), (2, 3), (3, 5)):
                spoiled = np.append(truth.quantile(0.01) * rng.uniform(least, most, 3), sound[3:])
                found.setdefault(f"with three floods of {least} to {most} times the 100-year flood", []).append(
                    rng.permutation(spoiled)
                )
    return found


def main() -> None:
    rows = []
    for label, records in cases(seed=3).items():
        chances = np.array(Parallel(-1, batch_size=50)(map(delayed(chance), records)))
        rows.append([label, f"{np.mean(chances < UNLIKELY):.1%}"])
    fill("flags.md", "contradicts", markdown_table(["records", "flagged"], rows))


if __name__ == "__main__":
    main()

"""Simulate records from a model and fit them again, in batches of bounded memory."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from pof.distributions.base import Family
from pof.errors import UsageError
from pof.limits import MAX_SAMPLE_SIZE
from pof.models.annual import AnnualModel
from pof.models.base import Model
from pof.models.counts import Counts, model_dispersion
from pof.models.magnitudes import Magnitudes
from pof.models.method import ModelName
from pof.numerics.arrays import batch_sizes
from pof.numerics.samples import Samples, Summary


def with_record_length(model: Model, years: float) -> Model:
    """Return the same model as if it had been fitted to this many years."""
    if model.counts:
        return replace(model, counts=tuple(replace(part, n_years=years) for part in model.counts))
    if isinstance(model, AnnualModel):
        model = replace(model, dry_years=0)
    return replace(model, magnitudes=(replace(model.magnitudes[0], n=round(years)),))


def _family_and_estimator(name: ModelName | None, magnitudes: Magnitudes) -> tuple[Family, str]:
    """Return those of the named model or, if none is named, those of the true one."""
    if name:
        return name.family, name.method.estimator
    return magnitudes.family, magnitudes.estimator_key


def _refit_pot(truth: Model, name: ModelName | None, rng: np.random.Generator, records: int) -> Model:
    all_magnitudes = []
    all_counts = []
    for magnitudes, counts in zip(truth.magnitudes, truth.counts, strict=True):
        kind = name.counts if name else counts.kind
        family, method = _family_and_estimator(name, magnitudes)
        yearly = counts.draw(rng, records)
        total = yearly.sum(axis=1)
        all_magnitudes.append(Magnitudes.fit_batch(family, method, magnitudes.draw(rng, total)))
        all_counts.append(Counts(kind, total / counts.n_years, model_dispersion(kind, yearly), counts.n_years))
    return replace(truth, magnitudes=tuple(all_magnitudes), counts=tuple(all_counts), inference=None)


def _refit_annual(truth: Model, name: ModelName | None, rng: np.random.Generator, records: int) -> Model:
    size = (records, round(truth.n_years))
    parent = truth.magnitudes[0]
    if np.isfinite(truth.floor):
        flows = truth.quantile(rng.random(size))
    else:
        flows = truth.transform.back(parent.family.draw(rng, size, parent.parameters))
    family, method = _family_and_estimator(name, parent)
    transform = replace(truth.transform, logarithmic=name.logarithmic) if name else truth.transform
    if not (truth.has_dry_years and transform.logarithmic):
        magnitudes = Magnitudes.fit_batch(family, method, Samples.of(transform.forward(flows)))
        return AnnualModel((magnitudes,), transform=transform)
    dry = (flows == 0).sum(axis=1)
    wet_first = np.sort(flows, axis=1)[:, ::-1]
    with np.errstate(invalid="ignore", divide="ignore"):
        magnitudes = Magnitudes.fit_batch(family, method, Samples.ragged(transform.forward(wet_first), size[1] - dry))
    return AnnualModel((magnitudes,), transform=transform, wet=1 - dry / size[1], dry_years=dry)


def _joined(batches: list[Model]) -> Model:
    def join(parts: Iterable[Iterable[object]]) -> list[np.ndarray]:
        return [np.concatenate(field) for field in zip(*parts, strict=True)]

    magnitudes = []
    counts = []
    for parts in zip(*(batch.magnitudes for batch in batches), strict=True):
        *fields, n = join((*part.parameters, *part.lmoments, part.n) for part in parts)
        magnitudes.append(replace(parts[0].at(*fields[:3]), lmoments=Summary(*fields[3:]), n=n))
    for parts in zip(*(batch.counts for batch in batches), strict=True):
        rate, dispersion = join((part.rate, part.dispersion) for part in parts)
        counts.append(replace(parts[0], rate=rate, dispersion=dispersion))
    joined = replace(batches[0], magnitudes=tuple(magnitudes), counts=tuple(counts))
    if isinstance(joined, AnnualModel) and joined.wet is not None:
        wet, dry_years = join((batch.wet, batch.dry_years) for batch in batches if isinstance(batch, AnnualModel))
        return replace(joined, wet=wet, dry_years=dry_years)
    return joined


def refitted(truth: Model, records: int, rng: np.random.Generator, name: ModelName | None = None) -> Model:
    """Simulate records as long as the true model's, and fit `name` to each, by default the same model."""
    width = truth.n_years * max(1, sum(part.rate for part in truth.counts))
    if width > MAX_SAMPLE_SIZE:
        raise UsageError(
            f"A record of {width:.3g} values is over the limit of {MAX_SAMPLE_SIZE:,} for simulation",
            "Use a shorter record length",
        )
    has_counts = name.counts if name else truth.counts
    refit = _refit_pot if has_counts else _refit_annual
    return _joined([refit(truth, name, rng, size) for size in batch_sizes(records, width)])

"""Each site's regional prior, from its donors, and the climate adjustment for the years of its record."""

from dataclasses import replace
from typing import Any

import numpy as np

from pof.codes import Code
from pof.errors import DataError
from pof.models.inference.evidence import Prior
from pof.models.inference.rivers import ShapePrior
from pof.models.options import RegionalPrior
from pof.notes import Note, note
from pof.numerics.arrays import Array
from pof.records.quantity import quantity_of
from pof.records.site import Site
from pof.regions.gauges import FIELDS, INDEX, L_CV, SHAPE, SPREAD, GaugeSummary
from pof.regions.kriging import Neighbourhoods, Prediction, conditional
from pof.regions.layout import remote_places
from pof.regions.network import DISCORDANT, Network
from pof.wording import counted

FEWEST_DONORS = 5
# The shape is never known better than this share of the rivers' deviation: the GEV itself is only an approximation.
_LEAST_SHAPE_SHARE = 0.75
# A prior is widened until the site's own record lies within this many standard errors of it.
_AGREES_WITHIN = 2.0
# ln Q rises by about the relative spread from the median to the 10-year flood, which is this many normal scores.
_SCORES_A_SPREAD = 1.28
_LISTED_WEIGHT = 0.005
UNGAUGED = note(Code.UNGAUGED, "no record of its own")

# A site, with the summary of its record if it has one.
Recipient = tuple[Site, GaugeSummary | None]


def _blend(mean: Array, variance: Array, own: GaugeSummary | None) -> Array:
    """Weight the donors' prediction and the site's own estimate by the inverse of their variances."""
    if own is None or np.isnan(own.value).all():
        return mean
    weight = np.where(np.isnan(mean), 1, variance / (variance + own.variance))
    return weight * own.value + (1 - weight) * np.nan_to_num(mean)


def _priors(mean: Array, variance: Array, l_cv: float, shape_prior: ShapePrior) -> tuple[Prior, ...]:
    sd = np.sqrt(variance)
    shape_sd = np.clip(np.hypot(sd[SHAPE], _LEAST_SHAPE_SHARE * shape_prior.sd), None, shape_prior.sd)
    priors = [Prior(FIELDS[i], mean[i], sd[i]) for i in (INDEX, SPREAD) if np.isfinite(mean[i])]
    priors.append(Prior("shape", shape_prior.mean(l_cv) + mean[SHAPE], shape_sd))
    # Rounding hides the last bits, in which linear algebra differs from one machine to another.
    return tuple(Prior(on, round(float(centre), 10), round(float(width), 6)) for on, centre, width, _ in priors)


def _climate_scores(network: Network, near: Neighbourhoods, gauges: list[GaugeSummary | None]) -> Array:
    """Krige the mean normal score of each site's years, as its donors' whole records rank them."""
    layout = network.layout
    seen = np.isfinite(layout.by_year(gauges, "maxima"))
    count = np.array([max(len(gauge.year), 1) if gauge else 1 for gauge in gauges])
    theirs = [np.where(seen, layout.scores[column], np.nan) for column in near.donors.T]
    shared = np.column_stack([np.isfinite(scores).sum(axis=1) for scores in theirs])
    means = np.column_stack([np.nansum(scores, axis=1) for scores in theirs]) / count[:, None]
    concordant = np.isfinite(network.fields[SPREAD].variance_inflation)[near.donors]
    usable = near.usable & (2 * shared > count[:, None]) & concordant
    return conditional(layout.yearly_correlation(near.km), means, usable).mean


def _outside_donors(network: Network, place: Site, donors: Array, km: Array) -> list[Note]:
    layout, notes = network.layout, []
    ranges = layout.raw_descriptors([layout.places[donor] for donor in donors])
    names, own = ("area", *layout.descriptor_names), layout.raw_descriptors([place])[0]
    for name, value, theirs in zip(names, own, ranges.T, strict=True):
        theirs = theirs[np.isfinite(theirs)]
        if np.isnan(value):
            said = "the site has no {name}, so the network's mean is taken"
            notes.append(note(Code.MISSING_DESCRIPTOR, said, name=name))
        elif len(theirs) and not theirs.min() <= value <= theirs.max():
            said = "the site's {name}, {value}, is outside the range of its donors, {least} to {most}"
            notes.append(note(Code.OUTSIDE_DONORS, said, name=name, value=value, least=theirs.min(), most=theirs.max()))
    if km.min() > layout.usual_gap_km:
        said = "the site is outside the network, {km:3} km from the nearest gauge"
        notes.append(note(Code.OUTSIDE_NETWORK, said, km=km.min()))
    return notes


def _donor_rows(network: Network, place: Site, donors: Array, km: Array, weights: Array) -> tuple[dict[str, Any], ...]:
    layout, order = network.layout, np.argsort(-weights[SPREAD] - weights[INDEX], kind="stable")
    return tuple(
        {
            "station": place.station,
            "donor": layout.places[donors[i]].station,
            "weight": round(weights[SPREAD, i], 4),
            "index_weight": round(weights[INDEX, i], 4),
            "distance_km": round(km[i], 1),
            "n_years": len(layout.gauges[donors[i]].year),
            "area_km2": layout.places[donors[i]].area_km2,
        }
        for i in order
        if np.abs(weights[[INDEX, SPREAD], i]).max() >= _LISTED_WEIGHT
    )


def _alone(own: GaugeSummary | None, cause: str, remedy: str) -> RegionalPrior:
    if own is None:
        return RegionalPrior(failure=DataError(f"The site has no record, and {cause}", remedy))
    return RegionalPrior(
        notes=(note(Code.NOT_POOLED, "the record is not pooled with others, as {cause}", cause=cause),)
    )


def _regional_prior(
    network: Network, target: Recipient, near: Neighbourhoods, found: Prediction, score: float, shape_prior: ShapePrior
) -> RegionalPrior:
    """Make one site's regional prior from its neighbourhood and its prediction, which has a row for each field.

    The priors on ln index flood and ln spread are normal, with the kriging mean and variance, and are widened until the
    site's own estimate is within two standard errors. The climate adjustment is exp(score spread / 1.28), with `score`
    the mean normal score of the site's years, and the relative spread taken as at most 1.5.
    """
    (place, own), (mean, variance, weights), notes = target, found, []
    contributing = weights[INDEX if own is None else SPREAD] != 0
    if contributing.sum() < FEWEST_DONORS - 1 + (own is None):
        kind = "gauges with an area" if own is None else "other gauges"
        return _alone(own, f"only {contributing.sum()} {kind} can inform it", f"Give at least {FEWEST_DONORS}")
    site = own.site if own else network.usual.described_by(place)
    if own and near.km[0, 1:].min() > network.reach_km:
        return _alone(own, "it lies far outside the network", "")
    mean[INDEX] += network.shift_to(site) if place.area_km2 and weights[INDEX].any() else np.nan
    if own is not None and np.isfinite(own.value).all():
        z = (own.value - mean) / np.sqrt(variance + own.variance)
        if abs(z[INDEX]) > DISCORDANT:
            said = "its floods are {times:2} times what its neighbours suggest. Check its unit and its area"
            notes.append(note(Code.DISCORDANT, said, times=np.exp(own.value[INDEX] - mean[INDEX])))
            mean[INDEX] = np.nan
        if own.regulated or abs(z[SPREAD]) > DISCORDANT:
            cause = "its peaks are regulated" if own.regulated else "its floods vary quite unlike its neighbours'"
            return RegionalPrior(notes=(*notes, *_alone(own, cause, "").notes))
        variance = np.fmax(variance, (own.value - mean) ** 2 / _AGREES_WITHIN**2 - own.variance)
    if own is None:
        # The transfer was tested only against gauges' estimates, so it cannot be shown to be surer than those.
        variance = variance + network.typical_noise
    blended = _blend(mean, variance, own)
    adjustment = round(float(np.exp(score * min(np.exp(blended[SPREAD]), 1.5) / _SCORES_A_SPREAD)), 4)
    weights[INDEX] *= np.isfinite(mean[INDEX])
    km = near.km[0, 1:]
    donors = _donor_rows(network, place, near.donors, km, weights)
    what = "index flood, spread and shape" if np.isfinite(mean[INDEX]) else "spread and shape"
    gauges = counted(len(donors), "neighbouring gauge")
    basis = [note(Code.DONORS, "a regional prior on the {what}, from {gauges}", what=what, gauges=gauges)]
    if abs(change := adjustment - 1) >= 0.005:
        said = "a climate adjustment for years {change:.0%} {kind} than usual there"
        basis.append(note(Code.CLIMATE_ADJUSTMENT, said, change=abs(change), kind="wetter" if change > 0 else "drier"))
    kinds = [network.layout.gauges[donor].site.values_are for donor in near.donors[contributing]]
    if own is None:
        basis.insert(0, UNGAUGED)
        notes = _outside_donors(network, place, near.donors[contributing], km[contributing])
    l_cv = float(np.exp(blended[L_CV]))
    priors = _priors(mean, variance, l_cv, shape_prior)
    like = None if own else replace(network.usual, values_are=max(sorted(kinds), key=kinds.count))
    return RegionalPrior(priors, adjustment, tuple(basis), tuple(notes), donors, like, l_cv=round(l_cv, 6))


def network_of(gauges: list[Recipient]) -> Network | None:
    """Fit a network to the gauges, or return None if too few are located and have a summary."""
    donors = [(place, own) for place, own in gauges if own and place.located and np.isfinite(own.value).all()]
    # The order of the inputs must not matter.
    donors.sort(key=lambda pair: pair[0].station)
    if len(donors) < FEWEST_DONORS:
        return None
    remote, reach = remote_places([place for place, _ in donors])
    if len(donors) - remote.sum() >= FEWEST_DONORS:
        donors = [pair for pair, far in zip(donors, remote, strict=True) if not far]
    return Network([place for place, _ in donors], [own for _, own in donors], reach)


def regional_priors(
    network: Network | None, targets: list[Recipient], shape_prior: ShapePrior
) -> dict[str, RegionalPrior]:
    """Return each site's regional prior by station. One that cannot be pooled has only the reason."""
    priors: dict[str, RegionalPrior] = {}
    for place, own in targets:
        if own is None and not place.area_km2:
            priors[place.station] = _alone(own, "no area", "Give its area_km2 in the sites file")
        elif not place.located:
            priors[place.station] = _alone(own, "it has no coordinates", "Give its lat and lon in the sites file")
        elif own and not quantity_of(own.site).is_flow:
            priors[place.station] = _alone(own, "its values are not flows", "")
        elif network is None:
            cause = f"fewer than {FEWEST_DONORS} gauges have coordinates and a usable record"
            priors[place.station] = _alone(own, cause, "Give more gauges, or name one on its river as scale_from")
    served = [target for target in targets if target[0].station not in priors]
    if network and served:
        places, gauges = [place for place, _ in served], [own for _, own in served]
        near = network.layout.around(places, gauges)
        found = [np.stack(part, axis=1) for part in zip(*network.predict(places, near), strict=True)]
        for row, (target, score) in enumerate(zip(served, _climate_scores(network, near, gauges), strict=True)):
            own_row = Prediction(*(part[row] for part in found))
            priors[target[0].station] = _regional_prior(network, target, near.rows(row), own_row, score, shape_prior)
    return priors

"""Each site's regional prior, from its donors, and the climate adjustment for the years of its record."""

from dataclasses import replace
from typing import Any

import numpy as np

from pof.codes import Code
from pof.errors import DataError
from pof.models.inference.evidence import Prior
from pof.models.inference.rivers import ShapePrior
from pof.models.options import IndexPrediction, RegionalPrior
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


def _blend(mean: Array, variance: Array, gauge: GaugeSummary | None) -> Array:
    """Weight the donors' prediction and the site's own estimate by the inverse of their variances."""
    if gauge is None or np.isnan(gauge.value).all():
        return mean
    weight = np.where(np.isnan(mean), 1, variance / (variance + gauge.variance))
    return weight * gauge.value + (1 - weight) * np.nan_to_num(mean)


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
    donor_scores = [np.where(seen, layout.scores[column], np.nan) for column in near.donors.T]
    shared = np.column_stack([np.isfinite(scores).sum(axis=1) for scores in donor_scores])
    means = np.column_stack([np.nansum(scores, axis=1) for scores in donor_scores]) / count[:, None]
    concordant = np.isfinite(network.fields[SPREAD].variance_inflation)[near.donors]
    usable = near.usable & (2 * shared > count[:, None]) & concordant
    return conditional(layout.yearly_correlation(near.km), means, usable).mean


def _outside_donors(network: Network, place: Site, donors: Array, km: Array) -> list[Note]:
    layout = network.layout
    notes = []
    ranges = layout.raw_descriptors([layout.places[donor] for donor in donors])
    names = ("area", *layout.descriptor_names)
    for name, value, column in zip(names, layout.raw_descriptors([place])[0], ranges.T, strict=True):
        at_donors = column[np.isfinite(column)]
        if np.isnan(value):
            text = "the site's {name} is not given, so the mean of the network is used"
            notes.append(note(Code.MISSING_DESCRIPTOR, text, name=name))
        elif len(at_donors) and not at_donors.min() <= value <= at_donors.max():
            text = "the site's {name}, {value}, is outside the range of its donors, {least} to {most}"
            notes.append(
                note(Code.OUTSIDE_DONORS, text, name=name, value=value, least=at_donors.min(), most=at_donors.max())
            )
    if km.min() > layout.usual_gap_km:
        text = "the site is outside the network, {km:3} km from the nearest gauge"
        notes.append(note(Code.OUTSIDE_NETWORK, text, km=km.min()))
    return notes


def _donor_rows(network: Network, place: Site, donors: Array, km: Array, weights: Array) -> tuple[dict[str, Any], ...]:
    layout = network.layout
    order = np.argsort(-weights[SPREAD] - weights[INDEX], kind="stable")
    return tuple(
        {
            "station": place.station,
            "donor": layout.places[donors[i]].station,
            "weight": round(weights[SPREAD, i], 4),
            "index_weight": round(weights[INDEX, i], 4),
            "distance_km": round(km[i], 1),
            "n_years": len(layout.gauges[donors[i]].year),
            "area_km2": layout.places[donors[i]].area_km2,
            # The report alone shows the rest.
            "donor_lat": layout.places[donors[i]].lat,
            "donor_lon": layout.places[donors[i]].lon,
            "donor_index_flood": np.exp(network.in_common_unit(layout.gauges[donors[i]])[INDEX]),
            "donor_residual": network.fields[INDEX].value[donors[i]],
        }
        for i in order
        if np.abs(weights[[INDEX, SPREAD], i]).max() >= _LISTED_WEIGHT
    )


def _index_prediction(
    network: Network, place: Site, descriptors: Array, donors: Array, weights: Array, unit_shift: float
) -> IndexPrediction:
    """Break the prediction of a site's index flood into the terms of the regression and the kriged residual."""
    kriged_residual = float(weights @ np.nan_to_num(network.fields[INDEX].value[donors]))
    intercept = network.regressions[INDEX].intercept
    terms = network.index_terms(place, descriptors)
    return IndexPrediction(network.usual.unit, intercept, terms, kriged_residual, unit_shift)


def _alone(gauge: GaugeSummary | None, cause: str, remedy: str) -> RegionalPrior:
    """Say why a site is not pooled: in a note if it has a record, and otherwise as a failure."""
    if gauge is None:
        return RegionalPrior(failure=DataError(f"The site has no record, and {cause}", remedy))
    return RegionalPrior(
        notes=(note(Code.NOT_POOLED, "the record is not pooled with others, as {cause}", cause=cause),)
    )


def _basis(has_index: bool, n_donors: int, climate_adjustment: float) -> list[Note]:
    """Describe a regional prior and its climate adjustment."""
    what = "index flood, spread and shape" if has_index else "spread and shape"
    gauges = counted(n_donors, "neighbouring gauge")
    basis = [note(Code.DONORS, "a regional prior on the {what}, from {gauges}", what=what, gauges=gauges)]
    change = climate_adjustment - 1
    if abs(change) >= 0.005:
        text = "a climate adjustment for years {change:.0%} {kind} than usual there"
        basis.append(note(Code.CLIMATE_ADJUSTMENT, text, change=abs(change), kind="wetter" if change > 0 else "drier"))
    return basis


def _regional_prior(
    network: Network,
    target: Recipient,
    near: Neighbourhoods,
    prediction: Prediction,
    descriptors: Array,
    score: float,
    shape_prior: ShapePrior,
) -> RegionalPrior:
    """Make one site's regional prior from its neighbourhood and its prediction, which has a row for each field.

    The priors on ln index flood and ln spread are normal, with the kriging mean and variance, and are widened until the
    site's own estimate is within two standard errors. The climate adjustment is exp(score spread / 1.28), with `score`
    the mean normal score of the site's years, and the relative spread taken as at most 1.5.
    """
    place, gauge = target
    mean, variance, weights = prediction
    km = near.km[0, 1:]

    # There must be enough donors within reach. A gauged site is itself one of the network's gauges.
    contributing = weights[SPREAD if gauge else INDEX] != 0
    fewest = FEWEST_DONORS - 1 if gauge else FEWEST_DONORS
    if contributing.sum() < fewest:
        kind = "other gauges" if gauge else "gauges with an area"
        return _alone(gauge, f"only {contributing.sum()} {kind} can inform it", f"Give at least {FEWEST_DONORS}")
    if gauge and km.min() > network.reach_km:
        return _alone(gauge, "it lies far outside the network", "")

    unit_shift = network.shift_to(gauge.site if gauge else network.usual.described_by(place))
    if place.area_km2 and weights[INDEX].any():
        mean[INDEX] += unit_shift
    else:
        mean[INDEX] = np.nan

    # A record that disagrees with its donors widens their prior, or rejects it.
    notes = []
    if gauge and np.isfinite(gauge.value).all():
        z = (gauge.value - mean) / np.sqrt(variance + gauge.variance)
        if abs(z[INDEX]) > DISCORDANT:
            text = (
                "its index flood is {times:2} times the prediction from its donor gauges. Check its unit and its area"
            )
            notes.append(note(Code.DISCORDANT, text, times=np.exp(gauge.value[INDEX] - mean[INDEX])))
            mean[INDEX] = np.nan
        if gauge.regulated or abs(z[SPREAD]) > DISCORDANT:
            cause = (
                "its peaks are regulated"
                if gauge.regulated
                else "the variability of its floods is discordant with that of its donor gauges"
            )
            return RegionalPrior(notes=(*notes, *_alone(gauge, cause, "").notes))
        variance = np.fmax(variance, (gauge.value - mean) ** 2 / _AGREES_WITHIN**2 - gauge.variance)
    if gauge is None:
        # The transfer was tested only against gauges' estimates, so it cannot be shown to be surer than those.
        variance = variance + network.typical_noise

    blended = _blend(mean, variance, gauge)
    l_cv = float(np.exp(blended[L_CV]))
    priors = _priors(mean, variance, l_cv, shape_prior)
    adjustment = round(float(np.exp(score * min(np.exp(blended[SPREAD]), 1.5) / _SCORES_A_SPREAD)), 4)

    has_index = bool(np.isfinite(mean[INDEX]))
    weights[INDEX] *= has_index
    donors = _donor_rows(network, place, near.donors, km, weights)
    basis = _basis(has_index, len(donors), adjustment)
    like = None
    if gauge is None:
        basis.insert(0, UNGAUGED)
        notes = _outside_donors(network, place, near.donors[contributing], km[contributing])
        kinds = [network.layout.gauges[donor].site.values_are for donor in near.donors[contributing]]
        like = replace(network.usual, values_are=max(sorted(kinds), key=kinds.count))
    prior = RegionalPrior(priors, adjustment, tuple(basis), tuple(notes), donors, like, l_cv=round(l_cv, 6))
    if not has_index:
        return prior
    index_prediction = _index_prediction(network, place, descriptors, np.ravel(near.donors), weights[INDEX], unit_shift)
    return replace(prior, index_prediction=index_prediction)


def network_of(gauges: list[Recipient]) -> Network | None:
    """Fit a network to the gauges, or return None if too few are located and have a summary."""
    donors = [(place, gauge) for place, gauge in gauges if gauge and place.located and np.isfinite(gauge.value).all()]
    # The order of the inputs must not matter.
    donors.sort(key=lambda pair: pair[0].station)
    if len(donors) < FEWEST_DONORS:
        return None
    remote, reach = remote_places([place for place, _ in donors])
    if len(donors) - remote.sum() >= FEWEST_DONORS:
        donors = [pair for pair, far in zip(donors, remote, strict=True) if not far]
    return Network([place for place, _ in donors], [gauge for _, gauge in donors], reach)


def regional_priors(
    network: Network | None, targets: list[Recipient], shape_prior: ShapePrior
) -> dict[str, RegionalPrior]:
    """Return each site's regional prior by station. One that cannot be pooled has only the reason."""
    priors: dict[str, RegionalPrior] = {}
    for place, gauge in targets:
        if gauge is None and not place.area_km2:
            priors[place.station] = _alone(gauge, "no area", "Give its area_km2 in the sites file")
        elif not place.located:
            priors[place.station] = _alone(gauge, "it has no coordinates", "Give its lat and lon in the sites file")
        elif gauge and not quantity_of(gauge.site).is_flow:
            priors[place.station] = _alone(gauge, "its values are not flows", "")
        elif network is None:
            cause = f"fewer than {FEWEST_DONORS} gauges have coordinates and a usable record"
            priors[place.station] = _alone(gauge, cause, "Give more gauges, or name one on its river as scale_from")
    served = [target for target in targets if target[0].station not in priors]
    if network and served:
        places = [place for place, _ in served]
        gauges = [gauge for _, gauge in served]
        near = network.layout.around(places, gauges)
        by_site = [np.stack(part, axis=1) for part in zip(*network.predict(places, near), strict=True)]
        descriptors = np.nan_to_num(network.layout.descriptors(places))
        for row, (target, score) in enumerate(zip(served, _climate_scores(network, near, gauges), strict=True)):
            prediction = Prediction(*(part[row] for part in by_site))
            priors[target[0].station] = _regional_prior(
                network, target, near.rows(row), prediction, descriptors[row], score, shape_prior
            )
    return priors

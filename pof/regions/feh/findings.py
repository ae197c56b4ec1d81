"""What a user is told of an FEH study: its basis, its cautions, and its rows of the table of donors."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from pof.codes import Code
from pof.notes import Note, note
from pof.regions.feh.editions import RURAL_LIMIT
from pof.regions.feh.study import FehStudy
from pof.wording import counted, listed

# Hosking and Wallis (1997) call a region definitely heterogeneous from this value of H.
HETEROGENEOUS = 2.0
# The limits from here on are pof's own, beyond which the analyst must decide.
_VERY_HETEROGENEOUS = 4.0
# This ratio of an observed QMED to that of the descriptors is over three standard errors of the equation.
_DOUBTFUL_QMED_RATIO = 4.0
_FAR_DONOR_KM = 50
_SMALLEST_AREA_KM2 = 0.5
_LARGEST_URBEXT = 0.5


def _qmed_source(study: FehStudy) -> str:
    if study.is_gauged:
        return f"the {study.site.feh['N']:.0f} annual maxima at {study.site.station}"
    if study.donors and len(study.donors.gauges):
        return f"catchment descriptors and {counted(len(study.donors.gauges), 'donor gauge')}"
    return "catchment descriptors"


def basis_of(study: FehStudy) -> list[Note]:
    """Say where QMED and the growth curve come from."""
    group = study.group
    text = "the growth curve of an FEH {edition} pooling group of {gauges} with {years} years"
    if np.isfinite(study.heterogeneity.h2):
        text += " and a heterogeneity H2 of {h2:.1f}"
    gauges = counted(len(group.members), "gauge")
    values = {"edition": str(study.edition.year), "gauges": gauges, "years": group.years, "h2": study.heterogeneity.h2}
    return [note(Code.QMED, "QMED from {source}", source=_qmed_source(study)), note(Code.POOLING_GROUP, text, **values)]


def _group_cautions(study: FehStudy) -> Iterator[Note]:
    group = study.group
    review = "Review the members with --donors, and leave out any that is unsuitable with --exclude-donor"
    if study.heterogeneity.h2 > _VERY_HETEROGENEOUS:
        text = "the pooling group is strongly heterogeneous: H2 is {h2:.1f}, which is above 4"
        yield note(Code.VERY_HETEROGENEOUS, text, review, h2=study.heterogeneity.h2)
    elif study.heterogeneity.h2 > HETEROGENEOUS:
        text = "the pooling group is heterogeneous: H2 is {h2:.1f}, which is above 2"
        yield note(Code.HETEROGENEOUS, text, review, h2=study.heterogeneity.h2)
    discordant = group.members.stations[group.discordancy() > group.as_region.critical_discordancy]
    if len(discordant):
        text = "these members of the pooling group have discordant L-moment ratios: {stations}"
        yield note(Code.DISCORDANT_MEMBER, text, review, stations=listed(discordant))
    if group.years < study.edition.target_years:
        text = "the pooling group has only {years} years of record, and the method asks for {target}"
        remedy = "Give more gauges in the sites file"
        yield note(Code.FEW_GAUGES, text, remedy, years=group.years, target=study.edition.target_years)


def _doubtful_qmeds(study: FehStudy) -> Iterator[Note]:
    """Flag an observed QMED that may be in another unit, or belong to another station."""
    if study.donors:
        stations = study.donors.gauges.stations
        ratios = study.donors.observed_rural / study.donors.modelled_rural
    elif study.is_gauged:
        stations = np.array([study.site.station])
        ratios = np.array([study.qmed / (study.rural_qmed * study.urban_factor)])
    else:
        return
    for station, ratio in zip(stations, ratios, strict=True):
        if max(ratio, 1 / ratio) > _DOUBTFUL_QMED_RATIO:
            text = "the observed QMED at {station} is {ratio:2} times that of its descriptors, and may be in error"
            remedy = "Check its unit and its station. --exclude-donor leaves out a donor"
            yield note(Code.DOUBTFUL_QMED, text, remedy, station=str(station), ratio=float(ratio))


def _beyond_range(study: FehStudy) -> Iterator[Note]:
    """Flag a site that is unlike, or far from, the gauges that the method was made with."""
    descriptors = study.site.feh
    if descriptors["AREA"] < _SMALLEST_AREA_KM2:
        text = "the catchment area is under {least:g} km², which is too small for the method"
        yield note(Code.OUTSIDE_METHOD, text, least=_SMALLEST_AREA_KM2)
    urbext = study.edition.urbext
    if descriptors[urbext] > _LARGEST_URBEXT:
        text = "the catchment's {name} of {urbext:.2f} is too large for the urban adjustment to be reliable"
        remedy = "Check that it is a fraction, and not a percentage"
        yield note(Code.OUTSIDE_METHOD, text, remedy, name=urbext, urbext=descriptors[urbext])
    if study.donors and len(study.donors.gauges) and study.donors.distance_km.min() > _FAR_DONOR_KM:
        text = "the nearest donor of QMED is {distance:.0f} km away, so the donors have little effect"
        remedy = "Check the site's centroid"
        yield note(Code.OUTSIDE_NETWORK, text, remedy, distance=float(study.donors.distance_km.min()))


def cautions_of(study: FehStudy) -> Iterator[Note]:
    """Say what an analyst should review."""
    yield from _doubtful_qmeds(study)
    yield from _beyond_range(study)
    yield from _group_cautions(study)
    site = study.site
    if study.donors and len(study.donors.gauges) < study.edition.donor_count:
        text = "QMED is adjusted by {donors}, and the method asks for {target}"
        donors = counted(len(study.donors.gauges), "donor gauge")
        remedy = "Give more gauges in the sites file"
        yield note(Code.FEW_GAUGES, text, remedy, donors=donors, target=study.edition.donor_count)
    unusable = study.group.unusable | (study.donors.unusable if study.donors else {})
    if unusable:
        text = "these gauges might have been pooled or used as donors, and are left out: {gauges}"
        gauges = listed(f"{station} ({fault})" for station, fault in unusable.items())
        yield note(Code.GAUGE_LEFT_OUT, text, "Correct their rows, or name them with --exclude-donor", gauges=gauges)
    if study.is_gauged and site.suitability == "neither":
        text = "the site's own record is used, although the NRFA judges it unsuitable for QMED and for pooling"
        yield note(Code.UNSUITABLE_RECORD, text, "To treat the site as ungauged, give only its descriptors")
    elif study.group.has_site and site.suitability == "qmed":
        text = "the site's own record is in its pooling group, although the NRFA judges it suitable only for QMED"
        yield note(Code.UNSUITABLE_RECORD, text, "To leave it out of the group, name it with --exclude-donor")
    urbext = site.feh[study.edition.urbext]
    if urbext > RURAL_LIMIT:
        text = "the catchment is urbanised: its {name} of {urbext:.3f} is used as given, and not updated to the present"
        yield note(Code.URBANISED, text, name=study.edition.urbext, urbext=urbext)


def donor_rows(study: FehStudy) -> list[dict[str, Any]]:
    """Return a row for each member of the pooling group, and then one for each donor of QMED."""
    group = study.group
    rows = []
    for index, (member, discordancy) in enumerate(zip(group.members.sites, group.discordancy(), strict=True)):
        cells = {
            "kind": "pooling",
            "similarity_distance": group.distances[index],
            "l_cv": member.feh["LCV"],
            "l_skewness": member.feh["LSKEW"],
            "discordancy": discordancy,
            "weight": group.lcv_weights[index],
            "skewness_weight": group.lskew_weights[index],
        }
        rows.append((member, cells))
    if study.donors:
        donors = study.donors
        for index, donor in enumerate(donors.gauges.sites):
            cells = {
                "kind": "qmed",
                "distance_km": donors.distance_km[index],
                "index_weight": donors.weights[index],
                "qmed_ratio": donors.observed_rural[index] / donors.modelled_rural[index],
            }
            rows.append((donor, cells))
    return [
        {
            "station": study.site.station,
            "donor": gauge.station,
            "n_years": gauge.feh["N"],
            "area_km2": gauge.feh["AREA"],
        }
        | cells
        for gauge, cells in rows
    ]

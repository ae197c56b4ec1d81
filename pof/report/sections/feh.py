"""The FEH statistical method in a report: the method, and the section from which a checker can recompute the flood."""

import numpy as np

from pof.regions.feh.catchments import CENTROID, nrfa_name
from pof.regions.feh.qmed import QmedDonors
from pof.regions.feh.study import FehStudy
from pof.report.blocks import Block, Column, Equation, Heading, Paragraph, Reference, Table, Text, paragraph_of
from pof.report.sections.context import Context
from pof.report.words import number_text


def feh_method(context: Context) -> list[Block]:
    """Describe the method, and what its interval allows for."""
    sentences = [
        f"The adopted model is {context.study.adopted.name.title()}. It was chosen by the analyst.",
        "In the statistical method of the Flood Estimation Handbook (FEH), a flood is the median annual flood (QMED) "
        "times a growth factor. The growth curve comes from a pooling group of gauges with similar catchments.",
        "The equations are those of the R package UKFE, with whose results pof has been compared. It has not been "
        "compared with WINFAP.",
        "The confidence interval is pof's own, and is not part of the FEH. It allows for the errors of QMED and of "
        "the pooled L-moment ratios, and not for the choice of the distribution.",
    ]
    return [paragraph_of(sentences)]


def _columns(first: str, *others: str) -> list[Column]:
    return [Column(first, "left"), *map(Column, others)]


def _descriptors(feh: FehStudy) -> list[Block]:
    edition = feh.edition
    keys = dict.fromkeys([*edition.qmed_descriptors, *edition.pooling_descriptors, *(CENTROID if feh.donors else ())])
    rows = [(nrfa_name(key), f"{feh.site.feh[key]:.8g}") for key in keys if key in feh.site.feh]
    legend = "AREA is in km², SAAR is in mm, and a coordinate of the centroid is in metres."
    text: Text = [
        Reference("table", "feh-descriptors"),
        f" gives the catchment descriptors of {feh.site.station}, as the sites file has them.",
    ]
    table = Table("feh-descriptors", _columns("Descriptor", "Value"), rows, "Catchment descriptors.", legend=legend)
    return [Paragraph(text, keep_with_next=True), table]


def _donors(donors: QmedDonors, factor: float) -> list[Block]:
    values = zip(donors.distance_km, donors.observed_rural, donors.modelled_rural, donors.weights, strict=True)
    rows = [
        (str(station), f"{distance:.2f}", number_text(observed, 4), number_text(modelled, 4), f"{weight:z.4f}")
        for station, (distance, observed, modelled, weight) in zip(donors.gauges.stations, values, strict=True)
    ]
    columns = _columns("Gauge", "Distance (km)", "Observed (m³/s)", "Modelled (m³/s)", "Weight α")
    legend = "Distances are between centroids. Each observed QMED is divided by its gauge's urban adjustment factor."
    text: Text = [
        f"The donor adjustment is {factor:.4f}. It is the product of (observed / modelled)^α over the nearest gauges (",
        Reference("table", "feh-donors"),
        ").",
    ]
    return [Paragraph(text, keep_with_next=True), Table("feh-donors", columns, rows, "Donors of QMED.", legend=legend)]


def _qmed(feh: FehStudy) -> list[Block]:
    edition = feh.edition
    adopted = f"{number_text(feh.qmed, 4)} m³/s"
    error = f"The standard error of ln QMED is {feh.estimate.log_qmed_sd:.3f}."
    if feh.is_gauged:
        sentences = [f"QMED is {adopted}, the median of the {feh.site.feh['N']:.0f} annual maxima.", error]
        from_descriptors = feh.rural_qmed * feh.urban_factor
        if np.isfinite(from_descriptors):
            sentences.append(f"For comparison, the descriptors alone give {number_text(from_descriptors, 4)} m³/s.")
        return [paragraph_of(sentences)]
    equation = edition.qmed
    urban = edition.urban
    bfi = nrfa_name(edition.bfi)
    factors = "the donor adjustment and the UAF" if feh.donors else "the UAF, with no adjustment by donors"
    return [
        Paragraph(f"The rural QMED is {number_text(feh.rural_qmed, 4)} m³/s, by this equation:", keep_with_next=True),
        Equation(
            f"QMED = {equation.constant} × AREA^{equation.area} × {equation.rainfall}^(1000 / {edition.saar}) × "
            f"{edition.farl}^{equation.lakes} × {equation.baseflow}^({bfi}²)"
        ),
        *(_donors(feh.donors, feh.donor_factor) if feh.donors and len(feh.donors.gauges) else []),
        Paragraph(
            f"The urban adjustment factor (UAF) is {feh.urban_factor:.4f}, "
            f"with u = {urban.extent:g} × {edition.urbext}:",
            keep_with_next=True,
        ),
        Equation(
            f"UAF = (1 + 0.3u)^{urban.timing} × [1 + 0.3u (70 / ({urban.runoff_intercept} − {urban.runoff_slope} "
            f"{bfi}) − 1)]^{urban.runoff}"
        ),
        Paragraph(f"The adopted QMED is the rural QMED times {factors}, which is {adopted}. {error}"),
    ]


def _members(feh: FehStudy) -> Table:
    group = feh.group
    ratios_and_weights = np.column_stack([group.lcv, group.lcv_weights, group.lskew, group.lskew_weights])
    rows = [
        (
            member.station,
            f"{group.distances[index]:.3f}",
            f"{member.feh['N']:.0f}",
            *(f"{value:z.4f}" for value in ratios_and_weights[index]),
            "" if np.isnan(discordancy) else f"{discordancy:.2f}",
        )
        for index, (member, discordancy) in enumerate(zip(group.members.sites, group.discordancy(), strict=True))
    ]
    columns = _columns("Gauge", "SDM", "Years", "L-CV", "L-CV weight", "L-skewness", "Its weight", "Discordancy")
    made_rural = "Every member's L-CV is" if feh.edition.makes_members_rural else "An urban site's own ratios are"
    legend = (
        f"SDM is the similarity distance measure. {made_rural} adjusted to rural conditions here. "
        f"A discordancy above {group.as_region.critical_discordancy:.2f} is critical."
    )
    return Table("feh-group", columns, rows, "The pooling group.", legend=legend)


def _member_descriptors(feh: FehStudy) -> Table:
    keys = feh.edition.pooling_descriptors
    rows = [
        (member.station, *(f"{member.feh[key]:.6g}" for key in (*keys, "LCV"))) for member in feh.group.members.sites
    ]
    columns = _columns("Gauge", *map(nrfa_name, keys), "Observed L-CV")
    return Table("feh-members", columns, rows, "Catchment descriptors of the pooling group.")


def _group(context: Context, feh: FehStudy) -> list[Block]:
    group = feh.group
    place = f"{feh.site.station} itself is not a member."
    if group.has_site:
        place = f"Gauge {feh.site.station} is its first member."
        if not feh.edition.counts_any_site:
            place += " Its own years count towards the target only if it is rural and suitable for pooling."
    text: Text = [
        Reference("table", "feh-group"),
        f" lists the pooling group, which has {group.years} years of record. Rural gauges that are suitable for "
        f"pooling were added in order of similarity, towards a target of {feh.edition.target_years} years. "
        f"{place}",
    ]
    excluded = context.study.settings.get("exclude_donor")
    sentences = [f"The analyst excluded these gauges: {', '.join(excluded)}." if excluded else "No gauge was excluded."]
    h1, h2 = feh.heterogeneity
    if np.isfinite(h2):
        sentences.append(
            f"The heterogeneity measures are H1 = {h1:z.2f} and H2 = {h2:z.2f}. The FEH judges a group by H2. "
            "It is acceptably homogeneous below 1, and heterogeneous above 2 (Hosking and Wallis 1997)."
        )
    if context.study.transfer:
        sentences.append("The flood is transferred from this gauge, so no descriptor of the site but its area is used.")
    return [Paragraph(text, keep_with_next=True), _members(feh), _member_descriptors(feh), paragraph_of(sentences)]


def _ratios(context: Context, feh: FehStudy) -> list[Block]:
    estimate = feh.estimate
    urban = feh.edition.urban
    sentences = [
        f"The weighted means are an L-CV of {feh.group.rural_lcv:.4f} and an L-skewness of "
        f"{feh.group.rural_lskew:z.4f}.",
        f"For urbanisation, with u = {urban.extent:g} × {feh.edition.urbext}, the L-CV is multiplied by {urban.lcv}^u.",
        f"One plus the L-skewness is multiplied by {urban.lskew}^u." if urban.lskew != 1 else "",
        f"The adopted L-CV is t = {estimate.lcv:.4f}, with a standard error of {estimate.lcv_sd:.3f}.",
        f"The adopted L-skewness is t₃ = {estimate.lskew:z.4f}, with a standard error of {estimate.lskew_sd:.3f}.",
        "The growth factor z of the return period T is:",
    ]
    if context.study.adopted.name.distribution == "glo":
        curve = "z = 1 + (β / k) [1 − (T − 1)^−k]"
        parameters = "k = −t₃,   β = t k sin πk / [kπ (k + t) − t sin πk]"
    else:
        curve = "z = 1 + (β / k) [(ln 2)^k − (−ln(1 − 1/T))^k]"
        parameters = (
            "k = 7.859c + 2.9554c²,   c = 2 / (3 + t₃) − ln 2 / ln 3,   "
            "β = k t / [t (Γ(1 + k) − (ln 2)^k) + Γ(1 + k) (1 − 2^−k)]"
        )
    return [paragraph_of(sentences), Equation(curve), Equation(parameters)]


def feh_blocks(context: Context, feh: FehStudy) -> list[Block]:
    """Return the descriptors, QMED, the pooling group and the ratios of the growth curve."""
    return [
        *_descriptors(feh),
        Heading("Median annual flood (QMED)"),
        *_qmed(feh),
        Heading("Pooling group"),
        *_group(context, feh),
        Heading("Growth curve"),
        *_ratios(context, feh),
    ]

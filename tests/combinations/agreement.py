"""Every command that gives or uses a design flood must agree with `pof design`. Each check yields its breaches."""

import helpers
import numpy as np
import pandas as pd
from answers import SCALED, difference, flags, outcome
from refusals import is_listed
from report_checks import untrue
from synthetic import FIRST, GAP, GAUGE

from pof.codes import Code
from pof.settings.catalogue import COMMANDS

# So many short return periods that a small change of the curve changes a count of exceedances.
BACKTEST_PERIODS = "1.1,1.25,1.5,1.75,2,2.5,3,4,5,7,10,20"
# A hydrograph may miss a design flow by this share without a flag.
BALANCED = 0.01


def unlisted_refusals(study, route, answer):
    for error in answer.errors:
        if not is_listed(error, study.kind, study.options | {route: ""}):
            yield f"{route} refuses, and refusals.py does not list it: {error}"


def disagreement(study, route, theirs):
    ours = study.answer
    if how := difference(ours, theirs):
        yield f"design and {route} differ: {how}"
    elif not ours.refused and flags(ours.table) != flags(theirs.table):
        yield f"design and {route} differ in their flags: {flags(ours.table)}, against {flags(theirs.table)}"


def python_agrees(study):
    yield from disagreement(study, "Python", study.by_python)


def run_agrees(study, compare):
    """Check the design table of a run, its report and its build-up."""
    by_run = study.by_run(compare)
    # A run reports a file that it cannot read as a failure, and goes on with the others.
    if study.answer.refused and outcome(study.answer).removeprefix("Error: ") in by_run.messages:
        return
    yield from disagreement(study, "run", by_run)
    if by_run.refused:
        return
    yield from untrue(study.results)
    steps = pd.read_csv(study.results / "build_up.csv", dtype={"station": str})
    steps = steps[steps.duration.notna() == ("duration" in study.options)]
    last_values = steps.groupby(["station", "aep", "allowance"], dropna=False).value.last().to_numpy()
    floods = by_run.table.sort_values(["station", "aep", "allowance"]).design.to_numpy()
    if last_values.shape != floods.shape or not np.allclose(last_values, floods, rtol=1e-9):
        yield f"the build-up ends at {last_values}, and the design floods are {floods}"


def the_chain_agrees(study):
    # The chain has no step that pools.
    if "sites" in study.options:
        return
    by_chain = study.by_chain()
    yield from unlisted_refusals(study, "chain", by_chain)
    if not by_chain.errors:
        yield from disagreement(study, "the chain", by_chain)


def the_frequency_curve_agrees(study):
    """Check the last site, which is one without a record wherever there is such a site."""
    table = study.answer.table
    site = table.station.iloc[-1]
    # A curve is of a chosen site. A history that pof says it gave to every gauge then goes to that site's gauge alone.
    if any(note.code == Code.SHARED_HISTORY for note in study.by_python.notes):
        table = study.but({"site": site}).answer.table
    rows = table[table.station == site]
    if "allowance" in study.options:
        rows = rows[rows.allowance == rows.allowance.max()]
    curve = study.frequency_curve(site)
    flood_of = curve.ppf if "minima" in study.options else curve.isf
    floods = flood_of(rows.aep.to_numpy())
    if not np.allclose(floods, rows.design, rtol=1e-6):
        yield f"pof.frequency_curve gives {floods}, and design {rows.design.to_numpy()}"


def probability_inverts_the_floods(study):
    """The design floods have the AEPs or the risks that were asked for. A fit table holds no pooling or weighting."""
    if {"sites", "weight_with"} & set(study.options) or not study.fit_table.stdout:
        return
    table = study.answer.table
    # A dry river has a range of probabilities.
    rows = table[(table.station == GAUGE) & (table.design > 0)].drop_duplicates("aep")
    if rows.empty:
        return
    answer = study.probabilities(rows.design / (1 + rows.allowance.fillna(0)))
    if answer.refused:
        yield f"probability refuses the design floods: {outcome(answer)}"
        return
    measure = "risk" if "risk" in study.options else "aep"
    asked = rows[measure].to_numpy()
    given = answer.table[f"{measure}_predictive" if study.adopted_column == "predictive" else measure].to_numpy()
    if given.shape != asked.shape or not np.allclose(given, asked, rtol=SCALED, atol=0):
        yield f"probability gives the design floods the {measure} {given}, and not {asked}"


def hydrographs_reach_the_floods(study):
    """The peak of a hydrograph is the design flood, or its largest mean is the design flow of the duration."""
    if study.kind not in ("daily", "paired") or {"minima", "variable"} & set(study.options):
        return
    answer = study.hydrographs()
    yield from unlisted_refusals(study, "hydrograph", answer)
    if answer.refused:
        return
    keys = ["station", "return_period", "allowance"]
    floods = study.answer.table.sort_values(keys).design
    hydrographs = [rows for _, rows in answer.table.groupby(keys, dropna=False)]
    if len(hydrographs) != len(floods):
        yield f"there are {len(hydrographs)} hydrographs for {len(floods)} design floods"
        return
    for rows, flood in zip(hydrographs, floods, strict=True):
        largest = rows.flow.max()
        if "duration" in study.options:
            largest = helpers.largest_mean(rows, 24 * int(study.options["duration"].removesuffix("d")))
        is_flagged = {"curve_moved", "unbalanced"} & set(str(rows["flags"].iloc[0]).split())
        if abs(largest / flood - 1) > BALANCED and not is_flagged:
            yield f"a hydrograph reaches {largest:.6g}, and its design flood is {flood:.6g}"


def a_backtest_scores_the_design_floods(study):
    """Fitted to the years before the missing one, a backtest counts the later floods over the design floods."""
    # Cutting a daily record lets its peak file lead, so there the backtest's fit is no fit of `design`.
    if study.kind == "paired":
        return
    taken = set(COMMANDS["backtest"].options.split()) - {"sites", "end", "year_start"}
    changes = {"return_period": BACKTEST_PERIODS, "model": study.model, "station": GAUGE}
    whole = study.but(changes, without=set(study.options) - taken)
    if whole.answer.refused:
        return
    maxima = whole.annual_maxima()
    # A backtest fits whole years alone, and `design` would use the floods of a part year too.
    part_years = tuple(year for year in range(FIRST, GAP) if year not in maxima.index)
    early = whole.but({"end": str(GAP - 1)}, lacks_years=part_years).answer
    if early.refused:
        return
    later = maxima[maxima.index > GAP].to_numpy()
    answer = whole.backtest(train_years=(maxima.index < GAP).sum())
    yield from unlisted_refusals(study, "backtest", answer)
    if answer.refused:
        return
    scores = answer.table.set_index("return_period")
    counts = (scores.exceedance_ratio * scores.n_tested / scores.index).round().astype(int).to_dict()
    sign = -1 if "minima" in study.options else 1
    expected = {row.return_period: int((sign * later > sign * row.design).sum()) for row in early.table.itertuples()}
    if not expected.items() <= counts.items():
        yield f"a backtest counts the exceedances {counts}, and the design floods have {expected}\n  {whole.command}"

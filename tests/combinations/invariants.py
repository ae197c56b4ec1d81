"""What must hold of any case. Each function yields a sentence for each breach."""

import re

import agreement
import numpy as np
from answers import FLOWS, SAME, SCALED, difference, numbers, same_results, warnings_of, without_numbers
from routes import Answer, flag
from samples import CONTRARY, ends_early
from synthetic import FOOT, GAUGE, LARGER, TWIN, stage_of

from pof.codes import Code
from pof.settings.options import AREA_KEYS, FLOOD_KEYS

IN_M3S = {"m3/s": 1.0, "ft3/s": FOOT**3, "l/s": 1e-3, "ML/d": 1 / 86.4}
# An area that is larger by the first share may move a flood or a limit by the second. That is mostly the Monte Carlo
# error of the draws, which any error of a transfer puts in another order.
NUDGE = 0.001
NO_JUMP = 0.01
# Blank days shorten the record, which may lower a flood by this share.
SHORTER_RECORD = 0.001


def idle_options(study):
    """Return the options that a typed note names as having no effect."""
    return {key for note in study.by_python.notes for key in note.idle_options}


def acts(study, key):
    """Tell whether the results change without the option, or else with its contrary value."""
    if not same_results(study.answer, study.but(without=[key]).answer):
        return True
    contrary = CONTRARY.get(f"{key}={study.options[key]}")
    return bool(contrary) and not same_results(study.answer, study.but({key: contrary}).answer)


def options_act_or_are_named(study, keys):
    # Where the river is dry at every return period, no option can show its effect.
    if not numbers(study.answer.table).any():
        return
    named = idle_options(study)
    for key in keys:
        if key not in named and not acts(study, key):
            yield f"{flag(key)} changes nothing, and no note names it"


def units_only_scale(study):
    """A duration has no unit of flow, and a volume scales as the flow does."""
    is_time = study.options.get("variable", "").endswith("_days")
    plain = study.but(without=["to_unit"])
    if study.kind != "stage":
        unit = study.options.get("to_unit", "ML/d")
        converted = study.but({"to_unit": unit}).answer
        if how := difference(plain.answer, converted, SCALED, 1 if is_time else 1 / IN_M3S[unit]):
            yield f"--to-unit {unit} does more than scale: {how}"
    feet = study.but(in_feet=True)
    factor = 1 if is_time or "to_unit" in study.options and study.kind != "stage" else feet.writing.factor
    if how := difference(study.answer, feet.answer, SCALED, factor):
        yield f"files in {feet.writing.unit} do more than scale: {how}\n  {feet.command}"
    if "unit" in study.options:
        mislabelled = study.but({"unit": study.writing.unit}, in_feet=True, names_unit=True)
        codes = {note.code for note in mislabelled.by_python.notes}
        if not mislabelled.by_python.refused and Code.UNIT_OVERRULED not in codes:
            yield f"--unit overrules the file's own unit in silence\n  {mislabelled.command}"


def a_datum_only_shifts(study):
    """Models of logarithms rightly depend on the datum."""
    if study.kind == "stage" and not study.answer.table.model[0].startswith(("lp3", "lognormal")):
        raised = study.but(datum=study.writing.datum + 200)
        if how := difference(study.answer, raised.answer, SCALED, shift=200):
            yield f"another datum does more than shift: {how}\n  {raised.command}"


def dates_cut_every_file(study):
    options = study.options
    if "start" not in options and "end" not in options:
        return
    first, last = int(options.get("start", 0)), int(options.get("end", 9999))
    gone, changes = ["start", "end"], {}
    if "historic_years" in options:
        kept = [year for year in options["historic_years"].split(",") if first <= int(year) <= last]
        changes["historic_years"] = ",".join(kept)
        gone += ["historic_years"] * (not kept)
    cut = study.but(changes, gone, first=first, last=last, year_start=int(options.get("year_start", 1)))
    if how := difference(study.answer, cut.answer):
        yield f"--start and --end differ from cutting by hand: {how}\n  {cut.command}"


def evidence(study):
    """Each piece of evidence, with a year of it that the case uses."""
    # True peaks rightly replace the daily means where they cover them.
    pieces = [] if study.kind == "paired" and ends_early(study.options) else [("record", 2000)]
    pieces += [("peak file", 1989), ("peak file", 1997)] * (study.kind == "paired")
    pieces += [("old floods", 1913)] * (study.kind == "annual")
    pieces += [("historical_floods", 1926)] * ("historical_floods" in study.options)
    first, last = int(study.options.get("start", 0)), int(study.options.get("end", 9999))
    return [(piece, year) for piece, year in pieces if first <= year <= last]


def no_flood_is_lost(study):
    """Low flows and the times of floods need not feel a higher peak."""
    if "minima" in study.options or study.options.get("variable", "").endswith("_days"):
        return
    for piece, year in evidence(study):
        larger = study.but(larger=(piece, year))
        if difference(study.answer, larger.answer):
            continue
        if piece in idle_options(study):
            continue
        told = warnings_of(larger.answer)
        named = re.search(rf"\b({year}|{study.writing.measure(LARGER):g})\b", " ".join(told))
        if not named and not without_numbers(told) - without_numbers(warnings_of(study.answer)):
            yield f"a far larger flood of {year} in the {piece} is lost in silence\n  {larger.command}"


def a_twin_gets_its_gauges_flood(study):
    """A typed area may rightly part the two."""
    table = study.answer.table
    gauge, twin = (numbers(table[table.station == station], FLOWS[:2]) for station in (GAUGE, TWIN))
    comparable = len(gauge) and len(twin) and not {"area_km2", "area_mi2"} & set(study.options)
    if comparable and (gauge.shape != twin.shape or not np.allclose(twin, gauge, rtol=SAME, atol=0)):
        yield f"the twin gets {twin[:, 0].round(3)}, and its gauge {gauge[:, 0].round(3)}"


def floods_are_ordered(study):
    sign = -1 if "minima" in study.options else 1
    for (station, _), rows in study.answer.table.groupby(["station", "allowance"], dropna=False):
        for column in FLOWS[:2]:
            values = rows.sort_values("aep", ascending=False)[column].dropna().to_numpy()
            # Rivers can be dry at more than one return period.
            if ((sign * np.diff(values) <= 0) & ((values[1:] != 0) | (values[:-1] != 0))).any():
                yield f"{column} of {station} is out of order: {values}"


def levels_follow_the_rating_curve(study):
    """A mean flow, or another measure of a flood than its peak, has no level."""
    if "rating_curve" not in study.options:
        return
    table = study.answer.table
    has_level = not {"duration", "variable"} & set(study.options)
    factor = IN_M3S[study.options.get("to_unit", "m3/s")] if has_level else np.nan
    expected = stage_of(numbers(table, ["design", "lower", "upper"]) * factor)
    levels = numbers(table, ["stage", "stage_lower", "stage_upper"])
    if not np.allclose(levels, expected, rtol=SCALED, equal_nan=True):
        yield f"the levels are {levels[:, 0].round(3)}, and the rating curve gives {expected[:, 0].round(3)}"


def flows_are_not_negative(study):
    lowest = study.answer.table[FLOWS[:3]].min()
    if study.kind != "stage" and lowest.min() < 0:
        yield f"{lowest.idxmin()} is negative: {lowest.min():.4g}"


def a_flood_ignores_the_other_periods(study):
    (key,) = set(FLOOD_KEYS) & set(study.options)
    table = study.answer.table
    rarest = Answer(table[np.isclose(table.aep, table.aep.min(), rtol=SAME, atol=0)], "")
    alone = study.but({key: study.options[key].split(",")[-1]})
    if how := difference(rarest, alone.answer):
        yield f"the rarest flood changes when it is asked for alone: {how}\n  {alone.command}"


def a_gap_gives_no_less_than_zeros(study):
    """Whatever flowed in the days after the largest flood, it was not less than nothing."""
    options = study.options
    # A peak is estimated from the fall after it, which zeros make steeper.
    estimates_peaks = (study.kind == "paired" or "instantaneous" in options) and "duration" not in options
    is_of_floods = "minima" not in options and not options.get("variable", "").endswith("_days")
    # A bound makes the station skew less certain, which rightly gives a low regional skew more weight.
    if study.kind not in ("daily", "paired") or estimates_peaks or not is_of_floods or "regional_skew" in options:
        return
    blanks = study.but(after_flood="blanks")
    zeros = study.but(after_flood="zeros")
    yield from agreement.unlisted_refusals(study, "design", blanks.answer)
    if blanks.answer.refused or zeros.answer.refused:
        return
    with_blanks = blanks.answer.table.design.max()
    with_zeros = zeros.answer.table.design.max()
    if with_blanks < with_zeros * (1 - SHORTER_RECORD):
        yield f"a gap gives {with_blanks:.6g}, and zeros in it give {with_zeros:.6g}\n  {blanks.command}"


def floods_change_smoothly_with_area(study):
    """The twin has its gauge's area, where a jump is most likely."""
    typed = {key: repr(float(study.options[key]) * (1 + NUDGE)) for key in AREA_KEYS if key in study.options}
    if typed or "sites" in study.options:
        larger = study.but(typed, area_factor=1 + NUDGE)
        if how := difference(study.answer, larger.answer, NO_JUMP):
            yield f"an area that is {NUDGE:.1%} larger makes a jump: {how}\n  {larger.command}"


OF_AN_ANSWER = (
    agreement.the_chain_agrees,
    agreement.the_frequency_curve_agrees,
    agreement.probability_inverts_the_floods,
    agreement.hydrographs_reach_the_floods,
    agreement.a_backtest_scores_the_design_floods,
    dates_cut_every_file,
    units_only_scale,
    a_datum_only_shifts,
    no_flood_is_lost,
    a_twin_gets_its_gauges_flood,
    floods_are_ordered,
    levels_follow_the_rating_curve,
    flows_are_not_negative,
    a_flood_ignores_the_other_periods,
    a_gap_gives_no_less_than_zeros,
    floods_change_smoothly_with_area,
)


def breaches(study, keys, compare):
    yield from agreement.unlisted_refusals(study, "design", study.answer)
    yield from agreement.python_agrees(study)
    if not study.answer.refused:
        yield from options_act_or_are_named(study, keys)
        for check in OF_AN_ANSWER:
            yield from check(study)
    yield from agreement.run_agrees(study, compare)

"""What must hold of any case. Each function yields a sentence for each breach."""

import re

import numpy as np
from report_checks import untrue
from routes import flag
from samples import ends_early, may_do_nothing
from synthetic import FOOT, GAUGE, LARGER, TWIN

FLOWS = ["design", "estimate", "lower", "upper"]
SAME, SCALED = 1e-9, 1e-4
IN_M3S = {"m3/s": 1.0, "ft3/s": FOOT**3, "l/s": 1e-3, "ML/d": 1 / 86.4}


def numbers(table, columns=FLOWS):
    return table.sort_values(["station", "aep"])[columns].to_numpy(float)


def outcome(answer):
    return answer.messages[answer.messages.find("Error:") :].strip() if answer.refused else "an answer"


def difference(one, other, tolerance=SAME, factor=1.0, shift=0.0):
    """How the second answer differs from the first, once that is scaled and shifted. Empty if it does not."""
    if one.refused or other.refused:
        return "" if one.refused and other.refused else f"{outcome(one)}, against {outcome(other)}"
    stations = [sorted(answer.table.station) for answer in (one, other)]
    if stations[0] != stations[1]:
        return f"rows for {' '.join(stations[0])}, against {' '.join(stations[1])}"
    expected, found = numbers(one.table) * factor, numbers(other.table) - shift
    wrong = ~np.isclose(found, expected, rtol=tolerance, atol=0, equal_nan=True)
    for row, column in np.argwhere(wrong)[:1]:
        return (
            f"{FLOWS[column]} of {stations[0][row]} is {expected[row, column]:.10g}, against {found[row, column]:.10g}"
        )
    return ""


def flags(table):
    rows = table.sort_values(["station", "aep"])
    return [set(text.split()) for text in rows["flags"].astype(object).fillna("")] if "flags" in table else None


def said(answer):
    """The warnings, errors, notes and flags."""
    lines = re.findall(r"(?m)^(?:Warning|Error):.*", answer.messages)
    cells = [cell for column in ("note", "flags") if column in answer.table for cell in answer.table[column].dropna()]
    return {*lines, *(part for cell in cells for part in cell.split("; "))}


def without_numbers(sentences):
    return {re.sub(r"\S*\d\S*", "", sentence) for sentence in sentences}


def names(text, key):
    # A key of configs alone has no flag.
    spelling = "historical[-_ ]floods" if key == "historical_floods" else flag(key)
    return re.search(rf"{spelling}(?![\w-])", text)


def routes_agree(study, compare):
    ours = study.answer
    others = {"run": study.by_run(compare), "Python": study.by_python()}
    # The chain has no step that pools.
    if not ours.refused and "sites" not in study.options:
        others["the chain"] = study.by_chain()
    for route, theirs in others.items():
        # A run reports a file that it cannot read as a failure, and goes on with the others.
        if ours.refused and route == "run" and outcome(ours).removeprefix("Error: ") in theirs.messages:
            continue
        if how := difference(ours, theirs):
            yield f"design and {route} differ: {how}"
        elif not ours.refused:
            codes = flags(ours.table), flags(theirs.table)
            if None not in codes and codes[0] != codes[1]:
                yield f"design and {route} differ in their flags: {codes[0]}, against {codes[1]}"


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
        if not mislabelled.answer.refused and not any(names(line, "unit") for line in said(mislabelled.answer)):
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
        told = said(larger.answer)
        unused = any("evidence_unused" in own for own in flags(study.answer.table) or ())
        if piece == "historical_floods" and (unused or names(study.answer.messages, piece)):
            continue
        named = re.search(rf"\b({year}|{study.writing.measure(LARGER):g})\b", " ".join(told))
        if not named and not without_numbers(told) - without_numbers(said(study.answer)):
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


def flows_are_not_negative(study):
    lowest = study.answer.table[FLOWS[:3]].min()
    if study.kind != "stage" and lowest.min() < 0:
        yield f"{lowest.idxmin()} is negative: {lowest.min():.4g}"


def options_act_or_are_named(study, keys):
    for key in keys:
        if names(study.answer.messages, key) or may_do_nothing(key, study.options, study.kind):
            continue
        if study.but(without=[key]).answer.table.equals(study.answer.table):
            yield f"{flag(key)} changes nothing, and no message names it"


def breaches(study, keys, compare):
    yield from routes_agree(study, compare)
    if study.answer.refused:
        return
    yield from untrue(study.folder / "results")
    yield from dates_cut_every_file(study)
    yield from units_only_scale(study)
    yield from a_datum_only_shifts(study)
    yield from no_flood_is_lost(study)
    yield from a_twin_gets_its_gauges_flood(study)
    yield from floods_are_ordered(study)
    yield from flows_are_not_negative(study)
    yield from options_act_or_are_named(study, keys)

"""The section on the routing of the design floods through a reservoir."""

from pof.records.reservoir import Reservoir
from pof.records.site import DAILY_MEANS
from pof.records.years import duration_adjective
from pof.report.blocks import Block, Column, Figure, Paragraph, Phrase, Reference, Section, Table
from pof.report.routing_figures import routing_chart
from pof.report.sections.context import Context
from pof.report.study import Routing, Study
from pof.report.style import typeset
from pof.report.terms import period_adjective
from pof.report.words import joined, number_text
from pof.tables.table import Row
from pof.wording import allowance_text


def _level(stage: float) -> str:
    return f"{stage:,.2f}"


def _flood_name(row: Row) -> str:
    allowance = f" (with the {allowance_text(row['allowance'])} allowance)" if row["allowance"] else ""
    return f"{period_adjective(row['return_period'])}{allowance}"


def _method(study: Study, routing: Routing) -> Paragraph:
    durations = joined([duration_adjective(curve.site.duration) for _, curve in study.durations])
    text = (
        "The design hydrographs are routed through the reservoir by the level-pool method. The outflow depends on the "
        "water level alone: gates and operating rules are not modelled. The storage time is "
        f"{number_text(routing.storage_days, 2)} days. It is the stored volume divided by the outflow, at the level "
        "where the outflow equals the mean annual flood. The hydrographs contain "
        f"the {durations} design volumes. Each pattern is the shape of an observed flood, and the critical one gives "
        "the highest level."
    )
    if study.peaks.site.values_are == DAILY_MEANS:
        text += " The inflows are daily means, and the results are read once a day. They may be higher within a day."
    return Paragraph(text)


def _reservoir_table(reservoir: Reservoir) -> Table:
    storage = reservoir.storage / reservoir.storage_unit_size
    rows = [
        (_level(stage), number_text(held, 6), number_text(outflow, 6))
        for stage, held, outflow in zip(reservoir.stage, storage, reservoir.outflow, strict=True)
    ]
    units = {"Level": reservoir.stage_unit, "Storage": reservoir.storage_unit, "Outflow": reservoir.flow_unit}
    columns = [Column(f"{name} ({typeset(unit)})") for name, unit in units.items()]
    return Table("reservoir", columns, rows, "The reservoir. Values between the rows are interpolated linearly.")


def _results_table(study: Study, routing: Routing) -> Table:
    rows = [row for row in routing.rows if row["critical"]]
    top = routing.reservoir.stage[-1]
    flood = study.wording.flood
    titles = ("Flood", "Critical pattern", "Peak inflow", "Peak outflow", "Highest level", "Routed record")
    cells = []
    for row in rows:
        flows = (flood(row["peak_inflow"]), flood(row["peak_outflow"]))
        of_record = flood(row.get("record_outflow"))
        level = _level(row["peak_stage"]) + ("*" if row["peak_stage"] > top else "")
        cells.append((_flood_name(row), row["pattern"], *flows, level, of_record))
    caption = (
        f"The routed design floods, with flows in {typeset(rows[0]['unit'])} and levels in {rows[0]['stage_unit']}. "
        "The last column is a check: the whole record is routed, and a frequency curve is fitted to its outflows."
    )
    legend = "* Above the reservoir's table, and extrapolated." if any(row["peak_stage"] > top for row in rows) else ""
    return Table("routing", list(map(Column, titles)), cells, caption, legend=legend)


def _patterns_table(study: Study, routing: Routing) -> Table:
    name = _flood_name(routing.headline)
    cells = [
        (row["pattern"], study.wording.flood(row["peak_outflow"]), _level(row["peak_stage"]))
        for row in routing.rows
        if _flood_name(row) == name
    ]
    columns = list(map(Column, ("Pattern", "Peak outflow", "Highest level")))
    return Table("routed_patterns", columns, cells, f"The result of each pattern for the {name} flood.")


def _starting_level(study: Study, routing: Routing) -> Paragraph:
    row = routing.headline
    unit = row["stage_unit"]

    def result(ending: str) -> str:
        outflow = study.wording.flood(row[f"peak_outflow{ending}"])
        return f"{outflow} {typeset(row['unit'])} at a level of {_level(row[f'peak_stage{ending}'])} {unit}"

    origin = "as was specified" if "initial_stage" in study.stated else "the level at which it passes the mean flow"
    return Paragraph(
        f"The pool starts at {_level(row['initial_stage'])} {unit}, {origin}. The peak outflow of the "
        f"{_flood_name(row)} flood is then {result('')}. From {_level(routing.low_stage)} {unit}, where the outflow "
        f"begins, it would be {result('_low_start')}. From {_level(routing.high_stage)} {unit}, the level of the flow "
        f"that is exceeded {routing.wet_share:.0%} of the time, it would be {result('_high_start')}."
    )


def reservoir_section(context: Context) -> Section | None:
    """Return the section on the reservoir, if the study routes its floods through one."""
    study = context.study
    routing = study.routing
    if routing is None:
        return None
    headline = routing.headline
    guide: list[Phrase] = [
        Reference("table", "routing"),
        " gives the results, ",
        Reference("table", "routed_patterns"),
        " compares the patterns, and ",
        Reference("figure", "routing"),
        " shows the critical one.",
    ]
    caption = f"Inflow and outflow of the {_flood_name(headline)} flood, with the pattern of {headline['pattern']}."
    blocks: list[Block] = [
        _method(study, routing),
        Paragraph(guide, keep_with_next=True),
        _results_table(study, routing),
        _patterns_table(study, routing),
        _starting_level(study, routing),
        Figure("routing", routing_chart(headline["ordinates"]), caption),
        _reservoir_table(routing.reservoir),
    ]
    return Section("Reservoir routing", blocks, "reservoir")

"""Damage any one row of any layout: its value is read, or the file is refused, or a note names its line.

If the value was a large flood, the note asks for a review. All the records are synthetic.
"""

import re
from datetime import date, timedelta
from typing import NamedTuple

import numpy as np
import pytest
from test_formats import ANA_HEADER, LAYOUTS

from pof.errors import DataError, UsageError
from pof.notes import collect
from pof.readers.formats import read_source
from pof.readers.reading import ReadOptions
from pof.readers.text.source import Source

ROWS = 12


class Layout(NamedTuple):
    head: str
    # A row, with its date between angle brackets. `t` is the day and `v` the value.
    row: str
    # Empty for cards of fixed width.
    separator: str
    annual: bool = False
    foot: str = ""


def head_of(name, first_row):
    """Return the lines of one of the agencies' layouts that stand above its data."""
    text = LAYOUTS[name][0]
    return text[: text.rfind("\n", 0, text.rindex(first_row)) + 1]


ANA_DAYS = ";".join(f"Vazao{day:02}" for day in range(1, 32))
TABLES = {
    "usgs-rdb": Layout(head_of("usgs-rdb", "03-13"), "USGS\t09990001\t<{t}>\t1\t{v}\tA", "\t"),
    "grdc": Layout(head_of("grdc", "03-13"), "<{t}>;--:--; {v}; -999.000; -999", ";"),
    "nrfa": Layout(head_of("nrfa", "03-13"), "<{t}>,{v}", ","),
    "wsc": Layout(head_of("wsc", ",5.5"), "09ZZ001,1,<{t:%Y/%m/%d}>,{v},", ","),
    "bom": Layout(head_of("bom", "03-13"), "<{t}>,{v},A", ","),
    "arso": Layout(head_of("arso", "13.03"), "<{t:%d.%m.%Y}>;1;{v}", ";"),
    "ehyd": Layout(head_of("ehyd", "13.03"), "<{t:%d.%m.%Y}> 00:00:00  ;  {v}", ";"),
    "gkd": Layout(head_of("gkd", "03-13"), "<{t}>;2;{v};1;Geprueft", ";"),
    "zrxp": Layout(head_of("zrxp", "5.5"), "<{t:%Y%m%d}1200> {v}", " "),
    "camels": Layout("", "09990002 <{t:%Y}> {t:%m %d}   {v} A", " "),
    "imgw": Layout("", '" 199990001","LAKA","Rzeka (1)","<{t:%Y}>","05","{t:%d}",178,{v},99.9,"3"', ","),
    "imgw years": Layout("", '" 199990001","LAKA","Rzeka (1)","<{t:%Y}>","15","Q","3",{v}', ",", annual=True),
    "ana": Layout(f"{ANA_HEADER}{ANA_DAYS}\n", "99000001;1;<{t:01/%m/%Y}>;;1;9;{v}" + ";" * 30, ";", annual=True),
    "hydstra": Layout(
        "Time,999001,\nand,141.00,\nDate,Discharge (ML/d),\n,Mean,Qual\n", "00:00:00 <{t:%d/%m/%Y}>,{v},1", ","
    ),
    "hubeau": Layout("code_station;date_obs_elab;resultat_obs_elab\n", "Z999000101;<{t}>;{v}", ";"),
    "service-table": Layout("STATION_NUMBER,DATE,DISCHARGE\n", "09ZZ001,<{t}>,{v}", ","),
    "usgs-watstore": Layout("Z09990001\n", "309990001       <{t:%Y%m%d}>{v:7}", "", annual=True),
    "winfap": Layout("[AM Values]\n", "<{t:%d %b %Y}>, {v}, 2.1", ",", annual=True, foot="[END]\n"),
    "daily": Layout("date,flow\n", "<{t}>,{v}", ","),
    "daily with titles": Layout("Test Creek\n\ndate;stage;flow\n;m;m3/s\n", "<{t:%d.%m.%Y}>;1.5;{v}", ";"),
    "daily without header": Layout("", "<{t}>,{v}", ","),
    "daily between blanks": Layout("date flow\n", "<{t}> {v}", " "),
    "daily in parts": Layout("year,month,day,flow\n", "<{t:%Y}>,{t:%m,%d},{v}", ","),
    "daily with station": Layout("station,date,flow,remark\n", "Test Creek,<{t}>,{v},checked", ","),
    "annual": Layout("year,peak\n", "<{t:%Y}>,{v}", ",", annual=True),
    "annual without header": Layout("", "<{t:%Y}>\t{v}", "\t", annual=True),
    "annual under comments": Layout("# Test Creek\n# year,peak\n", "<{t:%Y}>,{v}", ",", annual=True),
    "annual with value first": Layout("peak,date\n", "{v},<{t}>", ",", annual=True),
    "annual with total": Layout("year,peak\n", "<{t:%Y}>,{v}", ",", annual=True, foot="Total,99000\n"),
}


def dated(row, replacement=r"\1"):
    return re.sub("<(.*)>", replacement, row)


def with_other_separator(row, separator):
    return dated(row).replace(separator, "|" if separator == ";" else ";")


def with_doubled_separator(row, separator):
    before, after = row.split(">")
    return dated(f"{before}>") + after.replace(separator, 2 * separator, 1)


DAMAGE = {
    "blank date": lambda row, _: dated(row, ""),
    "word for a date": lambda row, _: dated(row, "unknown"),
    "mark before the date": lambda row, _: dated(row, r"?\1"),
    "letter in the date": lambda row, _: dated(row, lambda match: re.sub(r"(?<=19)\d", "x", match[1])),
    "commented out": lambda row, _: "#" + dated(row),
    "commented out with a blank": lambda row, _: "# " + dated(row),
    "other separator": with_other_separator,
    "doubled separator": with_doubled_separator,
    "separator at the start": lambda row, separator: separator + dated(row),
    "separator lost": lambda row, separator: dated(row.replace(f">{separator}", ">")),
}
DAMAGE_TO_CARDS = {
    "blank date": lambda row, _: dated(row, 8 * " "),
    "word for a date": lambda row, _: dated(row, "unknown "),
    "type lost": lambda row, _: " " + dated(row)[1:],
    **{kind: DAMAGE[kind] for kind in ("letter in the date", "commented out", "commented out with a blank")},
}


def rows_of(layout, values):
    days = [
        date(1951 + row, 3, 13) if layout.annual else date(1951, 3, 13) + timedelta(row) for row in range(len(values))
    ]
    return [layout.row.format(t=day, v=value) for day, value in zip(days, values, strict=True)]


def read(layout, rows):
    text = layout.head + "".join(f"{row}\n" for row in rows) + layout.foot
    with collect() as notes:
        return read_source(Source("gauge.txt", "gauge", text.encode()), ReadOptions()), notes


def named_lines(notes, code):
    texts = (
        str(note.values.get(key, "")) for note in notes if note.code == code for key in ("lines", "line", "others")
    )
    return {int(number) for text in texts for number in re.findall(r"\d+", text)}


def outcome(layout, values, row, damage):
    rows = rows_of(layout, values)
    rows = [damage(text, layout.separator) if index == row else dated(text) for index, text in enumerate(rows)]
    try:
        readings, notes = read(layout, rows)
    except (DataError, UsageError):
        return "refused"
    line = layout.head.count("\n") + row + 1
    if values[row] in max((reading.value for reading in readings), key=len):
        return "read"
    if line in named_lines(notes, "skipped_flood"):
        return "review"
    return "named" if line in named_lines(notes, "skipped_lines") else "lost"


@pytest.mark.parametrize("name", TABLES)
def test_no_damaged_row_is_lost_in_silence(name):
    layout = TABLES[name]
    random = np.random.default_rng(list(TABLES).index(name))
    values = (random.choice(np.arange(100, 900), ROWS, replace=False) + 0.25).tolist()
    readings, notes = read(layout, map(dated, rows_of(layout, values)))
    assert [value for value in readings[0].value if value > 0] == values
    assert not any(note.needs_review for note in notes)

    faults = []
    for kind, damage in (DAMAGE if layout.separator else DAMAGE_TO_CARDS).items():
        for row in (0, int(random.integers(1, ROWS - 1)), ROWS - 1):
            for value, right in ((50.25, "refused read review named"), (4321.5, "refused read review")):
                result = outcome(layout, [*values[:row], value, *values[row + 1 :]], row, damage)
                if result not in right.split():
                    faults.append(f"{kind}, row {row}, {value}: {result}")
    assert not faults, "\n".join(faults)

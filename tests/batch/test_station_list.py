"""A station list takes every spelling of an option that a config takes."""

from pathlib import Path

import pytest

from pof.batch.station_list import station_list
from pof.errors import UsageError
from pof.settings.config import load_config
from pof.settings.options import Settings


def entries_of(stations):
    return station_list(Settings().updated({"stations": stations}))


def written(text, path="list.csv"):
    Path(path).parent.mkdir(exist_ok=True)
    Path(path).write_text(text)
    return path


def test_only_station_names_the_station_of_an_entry(here):
    for stations in ([{"only_station": "Sava"}], written("only_station,area_km2\nSava,10\n")):
        (entry,) = entries_of(stations)
        assert entry.station == "Sava"
        assert "station" not in entry.changes


def test_both_names_of_the_station_are_refused(here):
    for stations in ([{"station": "a", "only_station": "b"}], written("station,only_station\na,b\n")):
        with pytest.raises(UsageError, match="given twice, as 'station' and as 'only_station'"):
            entries_of(stations)


@pytest.mark.parametrize("name", ["sites_file", "only_site", "station_settings"])
def test_an_option_of_the_whole_run_is_refused_by_its_clearer_name(name, here):
    with pytest.raises(UsageError, match="applies to the whole run"):
        entries_of(written(f"station,{name}\na,b\n"))


def test_a_hyphenated_column_takes_a_decimal_comma(here):
    (entry,) = entries_of(written("station;area-km2\na;2,5\n"))
    assert entry.changes == {"area_km2": "2.5"}


@pytest.mark.parametrize("side_key", ["rating_curve", "rating-curve", "Rating curve"])
@pytest.mark.parametrize("file_key", ["file", "path", "gauge"])
def test_a_path_is_relative_to_its_list_however_its_key_is_spelled(file_key, side_key, here):
    in_table = entries_of(written(f"{file_key},{side_key}\na.csv,rating.csv\n", "study/list.csv"))
    config = written(f"stations:\n  - {file_key}: a.csv\n    {side_key}: rating.csv\n", "study/run.yaml")
    for (entry,) in (in_table, station_list(load_config(config))):
        assert Path(entry.files[0]) == Path("study/a.csv")
        assert Path(entry.changes["rating_curve"]) == Path("study/rating.csv")

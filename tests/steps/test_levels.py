"""Water levels, and flows from stages, against synthetic curves whose law is known."""

import numpy as np
import pandas as pd
import pytest
from helpers import config, error, frame, gev_sample, pof, river, said, shared, table

from pof import frequency_curve
from pof.tables.ratings import read_ratings

FOOT = 0.3048
FLOWS = np.asarray(gev_sample(40))
QUICK = ("--model", "gumbel:lmom", "--return-period", "2,1000")


def flow_of(stage):
    return 20 * (stage - 0.4) ** 1.7


def stage_of(flow):
    return 0.4 + (flow / 20) ** (1 / 1.7)


def written(path, text):
    path.write_text(text)
    return path


def rating(folder, top=200, datum=0, header="stage (m),flow (m3/s)", metres=1):
    stages = np.linspace(0.8, stage_of(top), 7)
    rows = [f"{(stage + datum) / metres},{flow_of(stage) / metres**3}" for stage in stages]
    return written(folder / "rating.csv", "\n".join([header, *rows]))


def annual(folder, values=FLOWS, title="flow (m3/s)"):
    rows = [f"{1951 + index},{value}" for index, value in enumerate(values)]
    return written(folder / "gauge.csv", "\n".join([f"year,{title}", *rows]))


@pytest.mark.parametrize("datum", [0, -3, 812.5])
def test_levels_follow_the_law_within_and_beyond_the_table(tmp_path, datum):
    options = ("--rating-curve", rating(tmp_path, datum=datum), "--allowance", "20%")
    rows = table("design", annual(tmp_path), *QUICK, *options)
    for level, flow in (("stage", "design"), ("stage_lower", "lower"), ("stage_upper", "upper")):
        assert np.allclose(rows[level] - datum, stage_of(rows[flow]), atol=1e-3)
    assert ["beyond_rating" in str(flags) for flags in rows["flags"]] == [False, True]


def test_units_only_scale_the_levels(tmp_path):
    in_feet = rating(tmp_path, header="stage_ft,discharge_cfs", metres=FOOT)
    rows = table("design", annual(tmp_path), *QUICK, "--rating-curve", in_feet, "--to-unit", "l/s")
    assert np.allclose(rows.stage * FOOT, stage_of(rows.design / 1000), atol=1e-3)
    assert set(rows.stage_unit) == {"ft"}


def test_quantiles_and_python_give_levels(tmp_path):
    fits = pof("fit", annual(tmp_path), *QUICK[:2]).stdout
    rows = table("quantiles", "-", "--rating-curve", rating(tmp_path), stdin=fits)
    assert np.allclose(rows.stage, stage_of(rows.estimate), atol=1e-3)
    curve = frequency_curve(annual(tmp_path), model="gumbel:lmom", rating_curve=pd.read_csv(rating(tmp_path)))
    assert curve.stage(0.01) == pytest.approx(stage_of(curve.isf(0.01)), abs=1e-3)


def test_annual_stages_give_the_floods_of_their_flows(tmp_path):
    expected = table("design", annual(tmp_path), *QUICK)
    stages = annual(tmp_path, stage_of(FLOWS) * 100, "stage (cm)")
    rows = table("design", stages, *QUICK, "--rating-curve", rating(tmp_path, top=120))
    assert np.allclose(rows.design, expected.design, rtol=1e-4)
    assert "converted from stages" in rows.basis[0]
    assert "The flows of" in rows.note[0]


def test_a_record_of_stages_is_extracted_as_flows(tmp_path):
    flows = river(12)
    stage_of(flows).rename("stage (m)").rename_axis("date").to_csv(tmp_path / "stages.csv")
    peaks = pof("extract", tmp_path / "stages.csv", "--rating-curve", rating(tmp_path)).stdout
    assert frame(peaks).value.max() == pytest.approx(flows.max(), rel=1e-4)
    assert "converted from stages" in table("design", "-", *QUICK, stdin=peaks).basis[0]


def test_a_historical_stage_counts_as_its_flow(tmp_path):
    def floods(**flood):
        keys = {"perception": [{"start_year": 1880, "end_year": 1950, "lower": 300}]}
        return config(tmp_path / "study.yaml", historical_floods=[{"year": 1900, **flood}], **keys)

    command = ("design", annual(tmp_path), "--model", "gumbel:mle", "--to-unit", "ft3/s")
    expected = table(*command, *floods(value=400))
    rows = table(*command, *floods(stage=float(stage_of(400))), "--rating-curve", rating(tmp_path))
    assert np.allclose(rows.design, expected.design, rtol=1e-4)
    assert "no rating curve converts it" in error(*command, *floods(stage=6), status=2)


def test_a_transferred_site_has_its_own_curve(tmp_path):
    sites = written(tmp_path / "sites.csv", "station,area_km2,scale_from\ngauge,100,\nbridge,130,gauge\n")
    options = ("--sites", sites, "--site", "bridge", "--rating-curve", rating(tmp_path))
    rows = table("design", annual(tmp_path), *QUICK, *options)
    assert np.allclose(rows.stage, stage_of(rows.design), atol=1e-3)


def test_an_idle_curve_is_named(tmp_path):
    assert "--rating-curve has no effect" in said(pof("fit", annual(tmp_path), "--rating-curve", rating(tmp_path)))
    river(12).rename("flow (m3/s)").rename_axis("date").to_csv(tmp_path / "daily.csv")
    result = pof("design", tmp_path / "daily.csv", *QUICK, "--duration", "3d", "--rating-curve", rating(tmp_path))
    assert "gives no water levels" in said(result)


@pytest.mark.parametrize(
    ("text", "phrase"),
    [
        ("stage (m),flow (m3/s)\n1,5\n2,20\n3,19\n", "line 4: the flow does not rise"),
        ("stage (m),flow (m3/s)\n1,5\n1,20\n3,50\n", "line 3: the stage does not rise"),
        ("stage,flow (m3/s)\n1,5\n2,20\n3,50\n", "column 'stage' is not clear"),
        ("stage (m),flow (buckets)\n1,5\n2,20\n3,50\n", "column 'flow (buckets)' is not clear"),
        ("stage (m),flow (m3/s)\n1,5\n2,20\n", "at least 3 rows"),
    ],
)
def test_a_faulty_table_is_refused(tmp_path, text, phrase):
    assert phrase in error("design", annual(tmp_path), "--rating-curve", written(tmp_path / "bad.csv", text))


def test_a_usgs_table_is_interpolated_with_its_offsets(tmp_path):
    lines = [
        "# //RATING BREAKPOINT1=4.0",
        "# //RATING OFFSET1=1.000000E+00 OFFSET2=3.0",
        "INDEP\tDEP\tSTOR",
        "16N\t16N\t1S",
        *(f"{stage}\t{flow}\t*" for stage, flow in ((2, 10), (4, 90), (7, 1440))),
    ]
    curve = read_ratings(str(written(tmp_path / "synthetic.rdb", "\n".join(lines)))).curves[""]
    assert np.allclose(curve.flow_at(np.array([0.5, 3, 5, 9])), [0, 40, 360, 3240])


def test_scattered_rows_do_not_put_zero_flow_far_below_the_bed(tmp_path):
    path = written(tmp_path / "curve.csv", "stage (m),flow (m3/s)\n1,10\n2,20\n3,45\n4,90\n")
    assert read_ratings(str(path)).curves[""].offset[0] > -4


def test_the_stage_only_floods_of_a_usgs_file_get_flows(tmp_path):
    curve = written(tmp_path / "curve.csv", "stage (ft),flow (cfs)\n0,0\n10,1000\n40,16000\n")
    peaks = table("extract", shared("gauges/usgs/peaks_08167000.txt"), "--rating-curve", curve).set_index("year")
    assert np.allclose(peaks.value[[1869, 1900]], [10 * 42.3**2, 10 * 38.4**2])


def test_the_first_page_has_the_levels(tmp_path):
    pof("run", annual(tmp_path), *QUICK, "--rating-curve", rating(tmp_path), "-o", tmp_path / "out")
    (report,) = (tmp_path / "out").rglob("*.html")
    assert f"{pd.read_csv(tmp_path / 'out' / 'design.csv').stage.max():.2f}*" in report.read_text(encoding="utf-8")
    assert "extrapolated by a power law" in report.read_text(encoding="utf-8")
    fitted = pd.read_csv(tmp_path / "out" / "quantiles.csv")
    assert np.allclose(fitted.stage, stage_of(fitted.estimate), atol=1e-3)


def test_a_record_of_stages_gives_a_hydrograph_in_another_unit(tmp_path):
    stage_of(river(12)).rename("stage (m)").rename_axis("date").to_csv(tmp_path / "stages.csv")
    options = ("--rating-curve", rating(tmp_path), "--to-unit", "l/s")
    assert set(table("hydrograph", tmp_path / "stages.csv", *QUICK, *options).unit) == {"l/s"}


def test_a_table_without_units_is_in_the_unit_of_the_record_and_needs_review(tmp_path):
    stated = rating(tmp_path)
    bare = written(tmp_path / "bare.csv", "stage,flow\n" + stated.read_text().partition("\n")[2])
    expected = table("design", annual(tmp_path), *QUICK, "--rating-curve", stated)
    options = (annual(tmp_path), *QUICK, "--rating-curve", bare, "--to-unit", "l/s")
    rows = table("design", *options)
    assert rows.stage.tolist() == pytest.approx(expected.stage.tolist())
    assert "names no units" in rows.note[0] and rows.needs_review.all()
    pof("run", *options, "--no-compare", "-o", tmp_path / "out")
    assert "Water level (units of the rating curve)" in (tmp_path / "out/report.html").read_text(encoding="utf-8")

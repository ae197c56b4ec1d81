"""The design outflows that a run prints."""

from pof.cli.outflows import outflow_sentences


def test_an_allowance_is_printed_as_it_was_given(tmp_path):
    header = "return_period,allowance,critical,peak_outflow,unit,peak_stage,stage_unit\n"
    (tmp_path / "routing.csv").write_text(header + "100,0.125,true,357.6,m3/s,103.272,m\n")
    assert outflow_sentences(str(tmp_path))[1] == (
        "The 100-year design outflow with an allowance of 12.5% is 357.6 m3/s, at a reservoir level of 103.27 m."
    )

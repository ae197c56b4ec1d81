"""Water levels in a table for people."""

from pof.tables.display import cell_text


def test_a_level_far_above_its_datum_keeps_its_centimetres():
    assert [cell_text("stage", level) for level in (166.468, 1250.031, 3.4567)] == ["166.47", "1250.03", "3.457"]

"""A site without any of the floods that are asked for is a failure."""

from helpers import frame, pof

POT = ("--model", "poisson+gp:pwm", "--threshold", "rate:1")


def test_no_flood_at_all_ends_with_an_error_and_keeps_the_rows(daily):
    result = pof("design", "-", *POT, "-T", 1.01, stdin=daily, status=1)
    assert "None of the requested values can be estimated" in result.stderr
    assert "below the threshold" in frame(result.stdout).note[0]


def test_one_blank_flood_among_others_is_only_flagged(daily):
    rows = frame(pof("design", "-", *POT, "-T", "1.01,100", stdin=daily).stdout)
    assert rows.design.isna().tolist() == [True, False]
    assert "no_answer" in rows["flags"][0]

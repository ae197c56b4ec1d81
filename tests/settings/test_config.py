"""Config files: their defaults, their faults and their schema."""

import json

import jsonschema
import pytest
import yaml
from helpers import FIT_HEADER, ROOT, error, pof, table

ROW = FIT_HEADER + "007,gumbel:mom,30,30,,,,100,20,\n"


@pytest.mark.parametrize(
    "encoding, line_end", [("utf-8", "\n"), ("utf-8-sig", "\r\n"), ("utf-16", "\r\n"), ("cp1252", "\n")]
)
def test_a_config_gives_defaults_and_the_command_line_wins(here, encoding, line_end):
    (here / "study").mkdir()
    (here / "study/fit.csv").write_text(ROW)
    text = (
        "# Débit\ninput: fit.csv\nstation: 007\nreturn-period: [10, 1e2]\nlevel: 0.8\nthreshold: rate:2\noutput: "
        "results\n"
    )
    (here / "study/c.yaml").write_bytes(text.replace("\n", line_end).encode(encoding))
    found = table("quantiles", "--config", "study/c.yaml")
    assert list(found.return_period) == [10, 100] and found.level[0] == 0.8
    found = table("quantiles", "--config", "study/c.yaml", "--aep", 0.5, "--level", 0.9)
    assert list(found.return_period) == [2] and found.level[0] == 0.9


@pytest.mark.parametrize(
    "text, named",
    [
        ("treshold: 5", "Did you mean 'threshold'"),
        ("level: high", "level cannot be 'high'"),
        ("level: 0.9\nlevel: 0.8", "line 2"),
        ("model: [gev", "not valid YAML"),
        ("- gev", "key: value"),
        ("version: 2", "Upgrade pof"),
        ("perception: [{start_yr: 1900}]", "Did you mean 'start_year'"),
        ("unit: !!python/object/apply:os.getcwd []", "not allowed"),
        ("a0: &a0 [1, 1]\n" + "".join(f"a{i + 1}: &a{i + 1} [{f'*a{i}, ' * 9}]\n" for i in range(9)), "limit"),
        ("a: &a 1\nb: [" + "*a, " * 101 + "]", "100 aliases"),
        ("a: &a [*a]", "limit"),
        ("#" * 2**21, "1 MiB"),
    ],
    ids=lambda text: text[:20],
)
def test_a_faulty_config_is_named(here, text, named):
    (here / "c.yaml").write_text(text)
    message = error("run", "c.yaml", status=2)
    assert "c.yaml" in message and named in message


def test_the_schema_accepts_the_examples_and_no_unknown_key():
    schema = json.loads(pof("schema").stdout)
    for path in [*ROOT.glob("configs/*.yaml"), ROOT / "pof/settings/starter/run.yaml"]:
        jsonschema.validate(yaml.safe_load(path.read_text()), schema)
    for wrong in ({"treshold": 5}, {"independence": "weekly"}):
        with pytest.raises(jsonschema.ValidationError):
            jsonschema.validate(wrong, schema)

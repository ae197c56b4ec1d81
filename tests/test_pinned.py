"""The numbers of a broad set of commands stay as they are. `python tests/test_pinned.py` pins a new command."""

import json

import numpy as np
import pytest
from helpers import FAULTS, ROOT, SAMPLES, chain

PINNED = ROOT / "tests" / "pinned"
COMMANDS = [line for line in (PINNED / "commands.txt").read_text().splitlines() if not line.startswith("#")]
FOLDERS = {"$S": SAMPLES, "$T": FAULTS / "together", "$C": ROOT / "configs"}


def numbers(line):
    def word(text):
        return FOLDERS[text[:2]] / text[3:] if text[:2] in FOLDERS else text

    found = chain(*([word(text) for text in command.split()] for command in line.split("|")))
    return found.select_dtypes("number").dropna(axis=1, how="all")


def pins():
    return dict(json.loads(line) for line in (PINNED / "numbers.jsonl").read_text().splitlines())


@pytest.mark.parametrize("line", COMMANDS)
def test_a_command_gives_its_pinned_numbers(line):
    found = numbers(line)
    for column, pinned in pins()[line].items():
        assert found[column].tolist() == pytest.approx(pinned, rel=2e-5, abs=1e-8, nan_ok=True), column


if __name__ == "__main__":
    known = pins() if (PINNED / "numbers.jsonl").exists() else {}
    with (PINNED / "numbers.jsonl").open("w") as stream:
        for line in COMMANDS:
            own = known.get(line) or {
                column: [float(f"{x:.8g}") for x in np.asarray(values)] for column, values in numbers(line).items()
            }
            print(json.dumps([line, own]), file=stream)

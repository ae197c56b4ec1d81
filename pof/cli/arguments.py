"""The settings of a command, from its config and from what was typed."""

import re
from pathlib import Path
from typing import Any, NamedTuple

from pof.errors import UsageError
from pof.settings.catalogue import COMMANDS, COMMON_OPTIONS
from pof.settings.file_roles import CONFIG_ENDINGS
from pof.settings.options import CLEARER_NAMES, Settings, flag
from pof.tables.files import TABLE_ENDINGS

_NUMBER_LISTS = ("return_period", "aep", "ari", "risk", "value", "train_years")
_COMMANDS_THAT_WRITE_A_FOLDER = ("run", "fetch")


class Invocation(NamedTuple):
    """A command's settings, and the path of the config that some of them came from."""

    settings: Settings
    config: str | None


def _config_settings(command: str, path: str) -> Settings:
    """Read the keys of a config that are a command's options, since one config serves every command."""
    from pof.settings.config import load_config

    stated = load_config(path).stated()
    keys = {"input", *COMMANDS[command].options.split(), *COMMON_OPTIONS.split()}
    if "perception" in keys:
        keys.add("historical_floods")
    if "output" in stated:
        names_folder = Path(stated["output"]).suffix.lower() not in TABLE_ENDINGS
        writes_folder = command in _COMMANDS_THAT_WRITE_A_FOLDER
        if names_folder != writes_folder:
            keys.remove("output")
    return Settings().updated({key: value for key, value in stated.items() if key in keys})


def _refuse_list_without_commas(typed: dict[str, Any]) -> None:
    """Raise UsageError for the likes of `-T 10 100`, where the second number would be taken for an input file."""
    numbers = [word for word in typed.get("input", ()) if re.fullmatch(r"[\d.]+%?", word) and not Path(word).exists()]
    if not numbers:
        return
    for key in _NUMBER_LISTS:
        if key in typed:
            meant = f"{flag(key)} {','.join([*typed[key], *numbers])}"
            raise UsageError(f"There is no file {numbers[0]}", f"A list takes commas: did you mean '{meant}'?")


def _refuse_both_names(typed: dict[str, Any]) -> None:
    for key, clearer_name in CLEARER_NAMES.items():
        if key in typed and clearer_name in typed:
            raise UsageError(
                f"{flag(key)} and {flag(clearer_name)} are two names of one option", "Use only one of them"
            )


def read_arguments(command: str, config: str | None, typed: dict[str, Any]) -> Invocation:
    """Combine a config with the typed options, which override it. `pof run` also takes a config as an input."""
    _refuse_list_without_commas(typed)
    _refuse_both_names(typed)
    inputs = typed.get("input", ())
    input_configs = [path for path in inputs if path.lower().endswith(CONFIG_ENDINGS)]
    if command == "run" and input_configs:
        if config or len(input_configs) > 1:
            raise UsageError("A run takes one config", "Run each on its own")
        config = input_configs[0]
        records = [path for path in inputs if path != config]
        typed = typed | {"input": records or None}
    defaults = _config_settings(command, config) if config else Settings()
    return Invocation(defaults.updated(typed), config)

"""YAML configs. Every scalar is read as text, so no tag runs code and `01646500` keeps its zero."""

import os
from pathlib import Path
from typing import Any

import yaml

from pof.errors import DataError, UsageError
from pof.limits import MAX_CONFIG_BYTES, MAX_YAML_ALIASES, MAX_YAML_NODES
from pof.notes import collect
from pof.readers.text.encoding import as_utf8
from pof.settings.file_roles import FileRole
from pof.settings.options import Settings, canonical, field_name, file_options

# An entry of a station list names its records under `file` or `path`.
_PATH_KEYS = {*file_options(*FileRole), "file", "path"}
_PLAIN_TAGS = {f"tag:yaml.org,2002:{name}" for name in ("str", "seq", "map", "int", "float", "bool")}
_DEEPEST = 20


def _text_of(path: str) -> str:
    try:
        with open(path, "rb") as stream:
            data = stream.read(MAX_CONFIG_BYTES + 1)
        if len(data) > MAX_CONFIG_BYTES:
            raise UsageError(f"{path}: a config is limited to 1 MiB", "Put a long list of gauges in a --stations file")
        with collect():
            return as_utf8(data, path).decode().lstrip("\ufeff").replace("\xa0", " ").replace("\u200b", "")
    except OSError as error:
        raise UsageError(f"{path}: {error.strerror}", "Check the path of the config") from error
    except DataError as error:
        raise UsageError(error.cause, error.remedy) from error


def _check_size(text: str, path: str) -> None:
    aliases = 0
    depth = 0
    for event in yaml.parse(text, Loader=yaml.BaseLoader):
        if isinstance(event, yaml.AliasEvent):
            aliases += 1
        elif isinstance(event, yaml.CollectionStartEvent):
            depth += 1
        elif isinstance(event, yaml.CollectionEndEvent):
            depth -= 1
        if aliases > MAX_YAML_ALIASES or depth > _DEEPEST:
            limits = f"{MAX_YAML_ALIASES} aliases and {_DEEPEST} levels"
            raise UsageError(f"{path}: a config is limited to {limits}", "Simplify it")


def _scalar(node: yaml.ScalarNode) -> str | None:
    if not node.style and node.value in ("", "~", "null", "Null", "NULL"):
        return None
    if node.value.lower() == ".inf":
        return "inf"
    return node.value


def _plain(root: yaml.Node, path: str) -> Any:
    visited = 0

    def convert(node: yaml.Node, depth: int) -> Any:
        nonlocal visited
        visited += 1
        where = f"{path}, line {node.start_mark.line + 1}"
        if visited > MAX_YAML_NODES or depth > _DEEPEST:
            limit = f"{MAX_YAML_NODES:,} values"
            raise UsageError(f"{path}: its aliases expand beyond the limit of {limit}", "Write them out")
        if node.tag not in _PLAIN_TAGS:
            raise UsageError(f"{where}: the tag {node.tag} is not allowed in a config", "Remove it")
        if isinstance(node, yaml.ScalarNode):
            return _scalar(node)
        if isinstance(node, yaml.SequenceNode):
            return [convert(item, depth + 1) for item in node.value]
        entries: dict[str, Any] = {}
        for key, value in node.value:
            if str(key.value) in entries:
                raise UsageError(f"{path}, line {key.start_mark.line + 1}: '{key.value}' is given twice", "Keep one")
            entries[str(key.value)] = convert(value, depth + 1)
        merged = entries.pop("<<", None)
        return merged | entries if isinstance(merged, dict) else entries

    return convert(root, 0)


def anchored(entries: dict[str, Any], folder: Path) -> dict[str, Any]:
    """Return a config's entries with their paths taken as relative to `folder`."""

    def anchor(value: Any) -> Any:
        if isinstance(value, list):
            return [anchor(item) for item in value]
        if isinstance(value, dict):
            return anchored(value, folder)
        is_path = isinstance(value, str) and value != "-"
        return os.path.join(folder, os.path.expanduser(value)).removeprefix("./") if is_path else value

    return {key: anchor(value) if field_name(key) in _PATH_KEYS else value for key, value in entries.items()}


def load_config(path: str) -> Settings:
    """Read a YAML config as settings, or raise UsageError naming the file and the fault."""
    text = _text_of(path)
    try:
        _check_size(text, path)
        root = yaml.compose(text, Loader=yaml.BaseLoader)
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        cause = getattr(error, "problem", None) or getattr(error, "reason", "")
        where = f"{path}, line {mark.line + 1}" if mark else path
        remedy = "Check the colons and the indenting"
        if "escape" in cause:
            remedy = "Write a Windows path without double quotes, or with / between its folders"
        raise UsageError(f"{where}: this is not valid YAML ({cause})", remedy) from error
    entries = (root and _plain(root, path)) or {}
    if not isinstance(entries, dict):
        raise UsageError(f"{path}: a config is a list of `key: value` lines", "`pof init` writes an example")
    return Settings().updated(anchored(canonical(entries, path), Path(path).parent), path)

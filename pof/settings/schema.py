"""A JSON Schema of configs, for editors."""

import json
from typing import Any

from pof.settings.options import FIELD_BY_SPELLING, Settings

_ALSO_WRITTEN_AS = {"year_start": "string", "level": "string", "allowance": "string", "seasons": "array"}


def _as_written(schema: dict[str, Any], key: str) -> dict[str, Any]:
    """Widen a field's type to the ways that YAML may write it."""
    kinds = [kind for kind in schema.get("anyOf", [schema]) if kind.get("type") != "null"]
    kinds = [{k: v for k, v in kind.items() if k not in ("title", "description", "default")} for kind in kinds]
    for kind in list(kinds):
        items = kind.get("items", {})
        if kind.get("type") == "string" and "enum" not in kind and "const" not in kind:
            kind["type"] = ["string", "number"]
        elif items.get("type") in ("string", "number", "integer"):
            items["type"] = ["string", "number"]
            kinds.append(items)
    if key in _ALSO_WRITTEN_AS:
        kinds.append({"type": _ALSO_WRITTEN_AS[key]})
    return {"description": schema["description"], "anyOf": [*kinds, {"type": "null"}]}


def schema_text() -> str:
    """Return the JSON Schema of a config as text, with every alias and spelling of its keys."""
    schema = Settings.model_json_schema()
    for entry in schema["$defs"].values():
        # An unbounded flow is written `inf`, which JSON has only as text.
        entry["properties"]["upper"] = {"type": ["number", "string", "null"]}
    # This docstring is for developers, and no part of the published schema.
    del schema["$defs"]["PerceptionPeriod"]["description"]
    fields = {key: _as_written(field, key) for key, field in schema["properties"].items()}
    fields |= {"T" if alias == "t" else alias: fields[key] for alias, key in FIELD_BY_SPELLING.items()}
    fields |= {f"no_{key}": {"type": "boolean"} for key in ("report", "compare")}
    properties = fields | {key.replace("_", "-"): field for key, field in fields.items()}
    dialect = {"$schema": "https://json-schema.org/draft/2020-12/schema"}
    return json.dumps(dialect | schema | {"title": "pof config", "properties": properties}, indent=1) + "\n"

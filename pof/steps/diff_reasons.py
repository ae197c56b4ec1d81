"""Why a design flood changed between two studies: new data, other settings or another version."""

import json
from collections.abc import Collection, Mapping
from contextlib import suppress
from functools import cache
from pathlib import PureWindowsPath
from typing import Any, NamedTuple

from pof.errors import UsageError
from pof.settings.file_roles import SIDE_ROLES
from pof.settings.options import FLOOD_KEYS, Settings, file_options
from pof.tables.design_reader import DesignFlood
from pof.tables.study_results import Manifest
from pof.tables.table import names
from pof.wording import counted, listed

# These choose what is shown, and change no design flood. The allowance is compared row by row.
_WITHOUT_EFFECT = {
    *FLOOD_KEYS,
    *names("report report_format notes compare_with compare project author date plotting_position hazard_of"),
    *names("value pattern step to_unit allowance"),
}
# A smaller relative difference may come from the rounding of a typed table.
_ROUNDING = 0.005


class Origin(NamedTuple):
    """What one site's floods depend on."""

    version: str
    settings: dict[str, Any]
    # The SHA-256 of each record that may bear on the site, by its path.
    records: dict[str, str]
    # The paths of those that are the site's own.
    site_files: tuple[str, ...]
    # The SHA-256 of each side file, by the option that names it.
    side_files: dict[str, str]


@cache
def _defaults() -> dict[str, Any]:
    return Settings().model_dump(mode="json")


def _as_recorded(changes: Mapping[str, Any]) -> dict[str, Any]:
    """Spell a station's own settings, which a manifest holds as they were typed, as it does the common ones."""
    if changes:
        with suppress(UsageError):
            return Settings().updated(changes).model_dump(mode="json", include=set(changes))
    return dict(changes)


def _uses_other_gauges(settings: Mapping[str, Any]) -> bool:
    is_regional = any(model.endswith(":regional") for model in settings.get("model", ()))
    return is_regional or "sites" in settings or "extend_from" in settings


def _is_side_file(path: str, side_paths: Collection[str]) -> bool:
    """Tell whether a path is a side file, or is in the run folder that --compare-with names."""
    file = PureWindowsPath(path)
    return any(PureWindowsPath(side_path) in (file, file.parent) for side_path in side_paths)


def site_origin(manifest: Manifest, station: str, site_files: Collection[str]) -> Origin:
    """Return the part of a run's manifest that bears on one site, whose own records are `site_files`."""
    settings = dict(manifest.settings) | _as_recorded(manifest.station_settings.get(station, {}))
    side_paths = {key: settings[key] for key in file_options(*SIDE_ROLES) if isinstance(settings.get(key), str)}
    checksums = manifest.checksums
    paths = checksums if _uses_other_gauges(settings) else [path for path in site_files if path in checksums]
    return Origin(
        manifest.version,
        {key: value for key, value in settings.items() if key not in _WITHOUT_EFFECT},
        {path: checksums[path] for path in paths if not _is_side_file(path, side_paths.values())},
        tuple(site_files),
        {key: checksums.get(path, "") for key, path in side_paths.items() if key not in _WITHOUT_EFFECT},
    )


def _file_name(path: str) -> str:
    # This splits at both kinds of slash, as a run may have been made on another system.
    return PureWindowsPath(path).name


def _changed_records(old: Origin, new: Origin) -> list[str]:
    """Describe each record that changed, came or went. Contents are compared, so a moved file is the same file."""
    old_checksums = set(old.records.values())
    new_checksums = set(new.records.values())
    old_names = set(map(_file_name, old.records))
    new_names = set(map(_file_name, new.records))
    verbs = {}
    for path, checksum in new.records.items():
        if checksum not in old_checksums:
            verbs[path] = "changed" if _file_name(path) in old_names else "was added"
    for path, checksum in old.records.items():
        if checksum not in new_checksums and _file_name(path) not in new_names:
            verbs[path] = "was removed"

    site_files = {*old.site_files, *new.site_files}
    of_site = [f"{_file_name(path)} {verb}" for path, verb in verbs.items() if path in site_files]
    if _uses_other_gauges(old.settings) != _uses_other_gauges(new.settings):
        # The other gauges came or went with a setting, which is the reason.
        return of_site
    of_others = [
        f"{_file_name(path)} of another gauge {verb}" for path, verb in verbs.items() if path not in site_files
    ]
    return of_site + of_others


def _record_growth(old: DesignFlood, new: DesignFlood) -> str:
    growth = new.n_years - old.n_years
    if not abs(growth) >= 0.5:
        return ""
    verb = "grew" if growth > 0 else "shrank"
    return f"the record {verb} by {counted(round(abs(growth)), 'year')}, from {old.n_years:.0f} to {new.n_years:.0f}"


def _setting_text(value: Any) -> str:
    if value in (None, []):
        return "unset"
    if isinstance(value, list) and isinstance(value[0], dict):
        return f"a list of {len(value)}"
    if isinstance(value, list):
        return ",".join(map(_setting_text, value))
    if isinstance(value, float):
        return f"{value:.10g}"
    return value if isinstance(value, str) else json.dumps(value)


def _changed_settings(old: Origin, new: Origin, is_peak: bool) -> list[str]:
    """Describe each setting that differs. One that a manifest lacks has its default."""
    changes = []
    for key in {**old.settings, **new.settings}:
        if key in old.side_files and key in new.side_files or key == "duration" and is_peak:
            continue
        texts = []
        for origin in (old, new):
            text = _setting_text(origin.settings.get(key, _defaults().get(key)))
            texts.append(_file_name(text) if key in origin.side_files else text)
        if texts[0] != texts[1]:
            changes.append(f"{key} from {texts[0]} to {texts[1]}")
        elif texts[0].startswith("a list") and old.settings[key] != new.settings[key]:
            changes.append(f"an entry of {key} changed")
    return changes


def _changed_allowance(old: DesignFlood, new: DesignFlood) -> list[str]:
    if old.allowance == new.allowance:
        return []
    return [f"allowance from {100 * old.allowance:g}% to {100 * new.allowance:g}%"]


def _reasons_of_runs(old: DesignFlood, new: DesignFlood, old_origin: Origin, new_origin: Origin) -> list[str]:
    reasons = []
    files = _changed_records(old_origin, new_origin)
    for key, checksum in new_origin.side_files.items():
        if old_origin.side_files.get(key, checksum) != checksum:
            files.append(f"{_file_name(new_origin.settings[key])} changed")
    if files:
        growth = _record_growth(old, new)
        reasons.append(f"new data: {listed(files, 4)}" + (f", and {growth}" if growth else ""))
    settings = _changed_allowance(old, new) + _changed_settings(old_origin, new_origin, not new.duration)
    if settings:
        growth = "" if files else _record_growth(old, new)
        reasons.append(f"other settings: {', '.join(settings)}" + (f", so {growth}" if growth else ""))
    if old_origin.version != new_origin.version:
        reasons.append(f"another version: pof {old_origin.version} to {new_origin.version}")
        if old.model != new.model:
            reasons.append(f"another model: {old.model} to {new.model}")
    return reasons or ["unknown: the two runs record the same data, settings and version"]


def _reasons_of_tables(old: DesignFlood, new: DesignFlood) -> list[str]:
    reasons = []
    if growth := _record_growth(old, new):
        reasons.append(growth)
    if old.model and new.model and old.model != new.model:
        reasons.append(f"another model: {old.model} to {new.model}")
    for change in _changed_allowance(old, new):
        reasons.append(f"other settings: {change}")
        like_for_like = (new.design / (1 + new.allowance)) / (old.design / (1 + old.allowance)) - 1 if old.design else 0
        if abs(like_for_like) > _ROUNDING and len(reasons) == 1:
            reasons.append(f"without the allowances the change is {like_for_like:+.1%}, for a reason that is unknown")
    return reasons or ["unknown: a table does not record its data and settings"]


def reasons_for_change(
    old: DesignFlood, new: DesignFlood, old_origin: Origin | None, new_origin: Origin | None
) -> list[str]:
    """List what differs between the origins of two floods, or between their rows where an origin is not known."""
    if old_origin and new_origin:
        return _reasons_of_runs(old, new, old_origin, new_origin)
    return _reasons_of_tables(old, new)

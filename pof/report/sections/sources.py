"""The appendix that makes a report reproducible: what was done, the input files and the settings."""

from pathlib import PureWindowsPath

from pof.codes import Code
from pof.notes import Severity
from pof.report.blocks import Block, BulletList, Paragraph, Run, Section
from pof.report.sections.context import COVER_KEYS, Context
from pof.report.study import Study
from pof.version import __version__

_SAID_ELSEWHERE = (Code.RECORD, Code.HYDROGRAPH, Code.MODEL_ADDED)
# The report has tables of these settings, so their entries are only counted here.
_TABULATED = ("historical_floods", "perception")


def sources_appendix(context: Context) -> Section:
    """Return the appendix of sources and settings."""
    study = context.study
    blocks = [*_remarks(study), *_input_files(study), *_stated_settings(study)]
    return Section("Input files and settings", blocks, "sources", keep_together=True)


def _file_name(path: str) -> str:
    """Return a path without its folders, whichever kind of slash divides them."""
    return PureWindowsPath(path).name


def _remarks(study: Study) -> list[Block]:
    """Say how the record was read and prepared for the adopted model."""
    uses_threshold = bool(study.adopted.name.counts)
    uses_peaks = uses_threshold or any(statement.code == Code.INDEPENDENT_PEAKS for statement in study.basis)
    is_relevant: dict[str, bool] = {Code.THRESHOLD: uses_threshold, Code.INDEPENDENCE: uses_peaks}
    sentences = [
        study.wording.sentence(note)
        for note in study.notes
        if note.severity == Severity.REMARK
        and note.model in ("", str(study.adopted.name))
        and is_relevant.get(note.code, note.code not in _SAID_ELSEWHERE)
        and not note.idle_options
    ]
    return [BulletList(sentences, small=True)] if sentences else []


def _input_files(study: Study) -> list[Block]:
    introduction = (
        f"This report was made with pof {__version__} from these files. Each is followed by its SHA-256 checksum."
    )
    files: list[list[str | Run]] = [
        [Run(_file_name(path), code=True), ": ", Run(digest, code=True)] for path, digest in study.checksums.items()
    ]
    return [Paragraph(introduction, small=True, keep_with_next=True), BulletList(files, small=True)]


def _setting_text(study: Study, key: str) -> str:
    value = study.settings[key]
    if key in study.file_settings and isinstance(value, str):
        return _file_name(value)
    if not isinstance(value, list):
        return str(value).removesuffix(".0")
    if key in _TABULATED:
        return f"{len(value)} given"
    return ", ".join(str(item).removesuffix(".0") for item in value)


def _stated_settings(study: Study) -> list[Block]:
    keys = [key for key in study.stated if key not in COVER_KEYS]
    if not keys:
        return []
    text: list[str | Run] = ["Settings that were given: "]
    for key in keys:
        text += [Run(f"{key}: {_setting_text(study, key)}", code=True), "; "]
    text[-1] = "."
    return [Paragraph(text, small=True)]

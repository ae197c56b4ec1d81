"""An option's type says that it names a file, and every list of such options follows from that."""

import shutil

import pytest
from helpers import FAULTS, table

from pof.settings.config import load_config
from pof.settings.file_roles import FileRole
from pof.settings.options import Settings, file_options


def test_every_option_whose_help_shows_a_file_has_a_role():
    shown_as_files = {key for key, field in Settings.model_fields.items() if field.title in ("FILE", "PATH")}
    assert shown_as_files == set(file_options(*FileRole))


@pytest.mark.parametrize("key", file_options(*FileRole))
def test_a_path_in_a_config_is_relative_to_the_config(key, tmp_path):
    (tmp_path / "study.yaml").write_text(f"{key}: table.csv\n")
    path = getattr(load_config(str(tmp_path / "study.yaml")), key)
    assert path in (str(tmp_path / "table.csv"), (str(tmp_path / "table.csv"),))


def test_a_namesake_in_the_current_folder_is_not_read(here):
    shutil.copytree(FAULTS / "answers/study", "study")
    shutil.copy(FAULTS / "answers/reg.csv", "regression.csv")
    floods = table("design", "--config", "study/study.yaml", "-T", 100)
    assert floods.design[0] == pytest.approx(1102, abs=1)

"""What pof does with the file that an option names. Each such option has its role in its type."""

from enum import Enum, auto


class FileRole(Enum):
    """The part that a file plays in a command."""

    # The records, peaks tables or fit tables that the command analyses.
    INPUT = auto()
    # A table that the results depend on. In Python it may be a DataFrame.
    SIDE_TABLE = auto()
    # Any other file that the results depend on.
    SIDE_FILE = auto()
    # The list of the stations of a run, with each one's own options.
    STATION_LIST = auto()
    # The command's own table or folder.
    OUTPUT = auto()
    # A further table that the command writes.
    EXTRA_TABLE = auto()
    FIGURE = auto()


SIDE_ROLES = (FileRole.SIDE_TABLE, FileRole.SIDE_FILE)
WRITTEN_ROLES = (FileRole.OUTPUT, FileRole.FIGURE, FileRole.EXTRA_TABLE)
# An input of `pof run` with one of these endings is its config.
CONFIG_ENDINGS = (".yaml", ".yml")

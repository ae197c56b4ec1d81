"""The version, apart from the package so that `pof --version` imports nothing else."""

__version__ = "1.3.0"

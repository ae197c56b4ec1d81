"""The version, apart from the package so that `pof --version` imports nothing else."""

__version__ = "2.0.0"

"""Gauge records: reading them, and their years, coverage and gaps."""

"""One likelihood for every family and all evidence: its maximum, its profile and its posterior."""

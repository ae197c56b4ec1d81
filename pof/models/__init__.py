"""Models of the annual maximum, and fitting them to peaks."""

"""Bias, standard errors and intervals, each written once for every model."""

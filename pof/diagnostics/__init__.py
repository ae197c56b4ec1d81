"""Tests, fit statistics, the choice of threshold and the comparison of models."""

"""The generalised normal distribution, or three-parameter lognormal (Hosking and Wallis 1997, A.8)."""

import numpy as np
from scipy.special import erf

from pof.distributions.base import sinh_grid
from pof.distributions.generalised import GeneralisedFamily
from pof.distributions.normal import Normal
from pof.numerics.samples import Summary

NODES, WEIGHTS = np.polynomial.legendre.leggauss(24)


class GeneralisedNormal(GeneralisedFamily):
    name, title = "gno", "Generalised normal"
    base = Normal()
    shape_range = {"moments": (-3.0, 3.0), "lmoments": (-3.0, 3.0)}
    likely_shapes = (-2.0, 2.0)
    shape_grid = sinh_grid(-4, 4, fine=0.4)

    def cumulant(self, s):
        return s * s / 2

    def lmoments(self, shape):
        k = np.where(shape == 0, 1e-9, shape)
        x = (NODES + 1) * k[..., None] / 4
        integral = (WEIGHTS * erf(x / np.sqrt(3)) * np.exp(-x * x)).sum(axis=-1) * k / 4
        return Summary(
            self.mean(shape), np.exp(k * k / 2) * erf(k / 2) / k, -6 / np.sqrt(np.pi) * integral / erf(k / 2)
        )

    def has_moment(self, order, shape):
        return True

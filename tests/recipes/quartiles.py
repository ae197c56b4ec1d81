"""A family without a shape, fitted through the two quartiles of the annual maxima."""

import numpy as np
from scipy.special import logit

from pof.distributions.base import Parameters
from pof.models.annual import AnnualModel, annual_sample
from pof.models.magnitudes import Magnitudes
from pof.models.method import Fitted, Method
from pof.models.transform import Transform


class Quartiles(Method):
    def fit(self, task, magnitudes):
        family, values = task.name.family, annual_sample(task).values
        (low, high), standard = np.quantile(values, [0.25, 0.75]), family.standard_value(logit([0.25, 0.75]), 0.0)
        scale = (high - low) / (standard[1] - standard[0])
        fitted = Magnitudes(family, self.estimator, Parameters(low - scale * standard[0], scale, 0.0), len(values))
        return Fitted(AnnualModel((fitted,), transform=Transform(minima=task.peaks.minima)))

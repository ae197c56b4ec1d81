"""A network of gauges: each summary as a regression on the descriptors, with kriged residuals."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from pof.models.options import RegressionTerm
from pof.numerics.arrays import Array
from pof.records.quantity import cubic_metres_a_second
from pof.records.site import Site
from pof.regions.area_exponent import AREA_EXPONENT
from pof.regions.gauges import INDEX, SHAPE, SPREAD, GaugeSummary
from pof.regions.kriging import CovarianceModel, Field, Neighbourhoods, Prediction
from pof.regions.layout import Layout

# For each field: the power of the correlation of its errors, its usual covariance model, and the usual size of a slope.
_USUAL = (
    (1, CovarianceModel(0.4, 0.25, 300, 8), 0.2),
    (2, CovarianceModel(0.08, 0.3, 300, 8), 0.06),
    (3, CovarianceModel(0.008, 0.5, 300, 8), 0.015),
    (2, CovarianceModel(0.08, 0.3, 300, 8), 0.06),
)
# A gauge this many standard errors from the prediction of its neighbours is of another kind.
DISCORDANT = 4.0
_CLOSEST = 6


@dataclass
class Regression:
    """A linear regression on the catchment descriptors, with the covariance of its slopes."""

    slopes: Array
    covariance: Array
    intercept: float

    @classmethod
    def local(cls, value: Array, traits: Array, near: Neighbourhoods, usual: Array, prior_deviation: float) -> Self:
        """Fit to each gauge's differences from its closest neighbours, so that climate is not taken for area.

        The slopes have a normal prior about the usual ones, and a gauge far off the line loses weight.
        """
        donors = near.donors[:, :_CLOSEST]
        known = np.isfinite(value)
        share = near.usable[:, :_CLOSEST] & known[donors]
        rows = known & share.any(axis=1)
        share = share[rows] / share[rows].sum(axis=1, keepdims=True)
        x = traits[rows] - np.einsum("gn,gnd->gd", share, traits[donors[rows]])
        y = value[rows] - (share * np.nan_to_num(value)[donors[rows]]).sum(axis=1)
        slopes = usual
        covariance = prior_deviation**2 * np.eye(len(usual))
        for _ in range(4 if len(y) else 0):
            residual = y - (x * slopes).sum(axis=1)
            spread = max(1.48 * np.median(np.abs(residual)), prior_deviation)
            weight = 1 / (spread**2 + (residual / 2) ** 2)
            covariance = np.linalg.inv(np.einsum("g,gi,gj->ij", weight, x, x) + np.eye(len(usual)) / prior_deviation**2)
            slopes = covariance @ (np.einsum("g,gi->i", weight * y, x) + usual / prior_deviation**2)
        intercept = float(np.median((value - (traits * slopes).sum(axis=1))[known])) if known.any() else np.nan
        return cls(slopes, covariance, intercept)

    def __call__(self, traits: Array) -> Array:
        """Return the fitted value for each row of descriptors."""
        return self.intercept + (traits * self.slopes).sum(axis=1)


class Network:
    """A regression and a kriged field for each of the gauges' summaries."""

    def __init__(self, places: list[Site], gauges: list[GaugeSummary], reach_km: float) -> None:
        """Fit to gauges that are located and have a summary."""
        self.layout = Layout(places, gauges)
        self.reach_km = reach_km
        near = self.layout.around(places, list(gauges))
        units = [gauge.site.unit for gauge in gauges]
        # An ungauged site has the commonest unit. So have the index floods, unless that is a depth of runoff.
        commonest = gauges[units.index(max(sorted(set(units)), key=units.count))].site
        self.usual = Site("", unit=commonest.unit, record_unit=commonest.record_unit)
        self._unit_size = cubic_metres_a_second(replace(self.usual, area_km2=1.0))
        values = np.array([self.in_common_unit(gauge) for gauge in gauges])
        noise = np.array([gauge.variance for gauge in gauges])
        self._traits = self.layout.descriptors(places)
        values[np.isnan(self._traits[:, 0]), INDEX] = np.nan
        self._traits = np.nan_to_num(self._traits)
        barred = np.where(np.array([gauge.regulated for gauge in gauges]) | (self.layout.repeats >= 0), np.inf, 0.0)
        self.regressions = []
        self.fields = []
        for index, (power, model, prior_deviation) in enumerate(_USUAL):
            usual = np.zeros(self._traits.shape[1])
            if index == INDEX:
                usual[0] = AREA_EXPONENT
            usable = np.where(barred > 0, np.nan, values[:, index])
            regression = Regression.local(usable, self._traits, near, usual, prior_deviation)
            if index == SHAPE:
                # A few gauges cannot show that their region's tails differ from those of rivers at large.
                regression = replace(regression, intercept=regression.intercept * len(gauges) / (len(gauges) + 30))
            field = Field(values[:, index] - regression(self._traits), noise[:, index], power, model, barred.copy())
            field.learn(near)
            self.regressions.append(regression)
            self.fields.append(field)
        self.residuals = np.column_stack([field.residuals(near)[0] for field in self.fields])
        self.discordant = np.abs(self.residuals[:, SPREAD]) > DISCORDANT
        for field in self.fields:
            field.variance_inflation[self.discordant] = np.inf
        self.fields[INDEX].variance_inflation[np.abs(self.residuals[:, INDEX]) > 1.5 * DISCORDANT] = np.inf
        kept = [np.isfinite(field.variance_inflation) for field in self.fields]
        self._factors = [self._calibration(self.residuals[rows, index]) for index, rows in enumerate(kept)]

    @staticmethod
    def _calibration(residuals: Array) -> float:
        """Return the factor on a variance with which a 95% interval holds 95% of the leave-one-out residuals."""
        errors = np.abs(residuals[np.isfinite(residuals)])
        if not len(errors):
            return 1.0
        # With few gauges the variance is itself a guess, as in Student's t.
        return max(float(np.quantile(errors, 0.95)) / 1.96, 1.0) ** 2 * (1 + 3 / len(errors))

    @cached_property
    def typical_noise(self) -> Array:
        """The median sampling variance of a gauge's summary."""
        return np.median([gauge.variance for gauge in self.layout.gauges], axis=0)

    @cached_property
    def _descriptor_scales(self) -> list[tuple[bool, float, float]]:
        """Whether each descriptor is taken in logarithms, and the centre and scale that standardise it."""
        scales = []
        for index, column in enumerate(self.layout.raw_descriptors(self.layout.places).T):
            known = column[np.isfinite(column)]
            is_logarithmic = bool(known.min() > 0)
            values = np.log(known) if is_logarithmic else known
            scales.append((is_logarithmic, float(values.mean()), float(values.std()) if index else 1.0))
        return scales

    def index_terms(self, place: Site, standardised: Array) -> tuple[RegressionTerm, ...]:
        """Return the terms of the regression for the index flood at a site, given its standardised descriptors."""
        names = ("area in km²", *self.layout.descriptor_names)
        values = self.layout.raw_descriptors([place])[0]
        slopes = self.regressions[INDEX].slopes
        return tuple(
            RegressionTerm(
                name, float(values[i]), *self._descriptor_scales[i], float(standardised[i]), float(slopes[i])
            )
            for i, name in enumerate(names)
        )

    def shift_to(self, site: Site) -> float:
        """Return what to add to an ln index flood to have it in this site's unit: nothing, if a unit is not known."""
        site_unit_size = cubic_metres_a_second(site)
        return float(np.log(self._unit_size / site_unit_size)) if site_unit_size and self._unit_size else 0.0

    def in_common_unit(self, gauge: GaugeSummary) -> Array:
        """Return a gauge's summary, with its index flood in the network's unit."""
        value = gauge.value.copy()
        value[INDEX] -= self.shift_to(gauge.site)
        return value

    def predict(self, places: list[Site], near: Neighbourhoods) -> list[Prediction]:
        """Predict each field at each site, adding the regression's error where a site is unlike its donors."""
        traits = np.nan_to_num(self.layout.descriptors(places))
        predictions = []
        for regression, field, factor in zip(self.regressions, self.fields, self._factors, strict=True):
            mean, variance, weights = field.predict(near)
            beyond = traits - np.einsum("tn,tnd->td", weights, self._traits[near.donors])
            variance = variance * factor + np.einsum("ti,ij,tj->t", beyond, regression.covariance, beyond)
            predictions.append(Prediction(mean + regression(traits), variance, weights))
        return predictions

"""What is known of a river's floods beyond its gauged values."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

from pof.errors import DataError


class Period(NamedTuple):
    """Years in which any flood from `lower` to `upper` would have been recorded."""

    start_year: int
    end_year: int
    lower: float
    upper: float
    # The number of years whose flood exceeded `lower`, where that is known but the floods themselves are not.
    exceeded: int | None = None

    def overlaps(self, first: int, last: int) -> bool:
        """Tell whether any of its years lies from `first` to `last`. Its own two years may be in the wrong order."""
        return max(self.start_year, self.end_year) >= first and min(self.start_year, self.end_year) <= last

    def clipped(self, first: int, last: int) -> "Period":
        """Return the part of the period that lies from `first` to `last`."""
        return self._replace(start_year=max(self.start_year, first), end_year=min(self.end_year, last))


class Flood(NamedTuple):
    """A year's flood, given apart from the record. It replaces the record's peak of that year."""

    year: int
    lower: float
    upper: float
    historic: bool = True
    # False for one of a period's count, whose year only stands for some year of the period.
    dated: bool = True
    # For a mixed population. The cause is empty, and the calendar month is 0, where it is unknown.
    cause: str = ""
    month: int = 0


class PeakFq(NamedTuple):
    """What a specification file adds. With it, the years are assembled by PeakFQ 7.5.1's rules."""

    dropped_years: tuple[int, ...]
    # Peaks outside these years are left out. Thresholds are not.
    span: tuple[float, float]
    uses_history: bool


@dataclass(frozen=True)
class History:
    """The historical floods, the perception thresholds, and the rule for censoring low floods."""

    perception: tuple[Period, ...] = ()
    floods: tuple[Flood, ...] = ()
    historic_years: tuple[int, ...] = ()
    missing_years: float | str | None = None
    low_outliers: float | str = "mgbt"
    # Whether the user asked for low outliers. Bulletin 17C looks for them unasked.
    censors_low: bool = False
    keep_regulated: bool = False
    as_peakfq: PeakFq | None = None

    @property
    def given(self) -> bool:
        """Whether anything is known of years beyond the gauged ones."""
        return bool(self.perception or self.floods or self.historic_years or self.missing_years is not None)

    @property
    def option_keys(self) -> tuple[str, ...]:
        """The keys of the options whose evidence it holds. A period in which every flood was seen adds nothing."""
        evidence = {
            "perception": any(period.lower > 0 or period.upper < float("inf") for period in self.perception),
            "historical_floods": bool(self.floods),
            "historic_years": bool(self.historic_years),
            "missing_years": self.missing_years is not None,
        }
        return tuple(key for key, is_held in evidence.items() if is_held)

    def scaled(self, factor: float) -> Self:
        """Multiply every flow."""

        def flow(given: Any) -> Any:
            return given * factor if isinstance(given, float | int) else given

        periods = tuple(p._replace(lower=flow(p.lower), upper=flow(p.upper)) for p in self.perception)
        floods = tuple(f._replace(lower=flow(f.lower), upper=flow(f.upper)) for f in self.floods)
        missing = flow(self.missing_years)
        low = flow(self.low_outliers)
        return replace(self, perception=periods, floods=floods, missing_years=missing, low_outliers=low)

    def between(self, first: int, last: int) -> Self:
        """Keep what is known of the years from `first` to `last`."""
        periods = [period for period in self.perception if period.overlaps(first, last)]
        perception = tuple(period.clipped(first, last) for period in periods)
        cut = [kept for kept, whole in zip(perception, periods, strict=True) if kept.exceeded and kept != whole]
        if cut:
            span = f"{cut[0].start_year}-{cut[0].end_year}"
            raise DataError(
                f"It is not known how many floods of a period fell in {span}", "Keep or cut the whole period"
            )
        floods = tuple(flood for flood in self.floods if first <= flood.year <= last)
        historic = tuple(year for year in self.historic_years if first <= year <= last)
        return replace(self, perception=perception, floods=floods, historic_years=historic)

"""The source of a site for which no evidence can be had."""

from dataclasses import dataclass

from pof.errors import DataError
from pof.steps.site_task import PreparedSeries, SeriesTask, Source


@dataclass(frozen=True)
class Unavailable(Source):
    """It fails that one site when its turn comes, so that the other sites still get their results."""

    error: DataError

    def contribute(self, series: PreparedSeries, task: SeriesTask) -> PreparedSeries:
        """Raise the error."""
        raise self.error

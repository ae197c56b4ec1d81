"""A gauge's own record."""

from dataclasses import replace

from pof.errors import DataError
from pof.notes import passing, send
from pof.peaks.extension import without_overruled_estimates
from pof.steps.preparation import prepare_record
from pof.steps.site_task import PreparedSeries, SeriesTask, Source


def with_history_overruling(series: PreparedSeries) -> PreparedSeries:
    """Drop any year that was estimated from another gauge, where the history tells of that year."""
    if not series.peaks.history.given:
        return series
    with passing() as overruled:
        peaks = without_overruled_estimates(series.peaks)
    return replace(series.with_peaks(peaks), cautions=(*series.cautions, *overruled))


class OwnRecord(Source):
    """The files of the site's own gauge, with its history and its priors."""

    def contribute(self, series: PreparedSeries, task: SeriesTask) -> PreparedSeries:
        """Return the record, which may have been prepared already for the other stations' sake."""
        if task.shared.prepared is None:
            return with_history_overruling(prepare_record(task))
        prepared, notes = task.shared.prepared
        send(*notes)
        if isinstance(prepared, DataError):
            raise prepared
        return with_history_overruling(prepared)

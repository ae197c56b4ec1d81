"""Donor gauges, which give the design method its regional priors."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from pof.codes import Code
from pof.errors import DataError
from pof.models.inference.rivers import RIVERS, RiverPriors
from pof.models.options import RegionalPrior
from pof.notes import collect, inform, note, send
from pof.records.years import parse_duration
from pof.regions.gauges import GaugeSummary
from pof.regions.network import Network
from pof.regions.priors import Recipient, network_of, regional_priors
from pof.settings.options import Settings
from pof.steps.choices import adopted_feh_year, exclusion_notes, pools
from pof.steps.preparation import prepare_record
from pof.steps.site_task import GaugeNetwork, PreparedSeries, SeriesTask, Source
from pof.steps.sources.unavailable import Unavailable
from pof.wording import counted, listed

CHUNK_SITES = 256
_NOT_POOLED = DataError(
    "Only the model design and the FEH models pool gauges for a site without a record", "Name a gauge as its scale_from"
)


def donor_network(gauges: Sequence[GaugeSummary]) -> Network | None:
    """Fit the network of donors, and say which gauges cannot be donors."""
    network = network_of([(gauge.site, gauge) for gauge in gauges])
    if network is None:
        return None
    stations = np.array([place.station for place in network.layout.places])
    is_regulated = np.array([gauge.regulated for gauge in network.layout.gauges])
    for is_barred, reason in (
        (network.layout.repeats >= 0, "repeat another gauge's record"),
        (network.discordant, "are discordant with their neighbours in the variability of their floods"),
        (is_regulated, "are regulated"),
    ):
        if is_barred.any():
            text = "These gauges are not used as donors, because they {reason}: {stations}"
            inform(Code.NO_DONORS, text, reason=reason, stations=listed(stations[is_barred]))
    return network


class _DonorsOnDemand(Mapping[str, Source]):
    """The donors of every gauge, and those of one chunk of the ungauged sites at a time.

    An ungauged site's donors take some 35 kB to find. The sites are analysed in order, so each chunk is made once.
    """

    def __init__(self, network: GaugeNetwork, donors_of: Callable[[list[Recipient]], dict[str, Source]]) -> None:
        self._network = network
        self._donors_of = donors_of
        self._of_gauges = donors_of([(gauge.site, gauge) for gauge in network.gauges])
        self._of_chunk: dict[str, Source] = {}
        self._positions = {station: position for position, station in enumerate(network.ungauged)}

    def __getitem__(self, station: str) -> Source:
        if station in self._of_gauges:
            return self._of_gauges[station]
        if station not in self._of_chunk:
            start = self._positions[station] // CHUNK_SITES * CHUNK_SITES
            chunk = self._network.ungauged[start : start + CHUNK_SITES]
            self._of_chunk = self._donors_of([(self._network.places[site], None) for site in chunk])
        return self._of_chunk[station]

    def __iter__(self) -> Iterator[str]:
        return iter([*self._of_gauges, *self._positions])

    def __len__(self) -> int:
        return len(self._of_gauges) + len(self._positions)


@dataclass(frozen=True)
class Donors(Source):
    """What the gauges near a site, and like it, say of its floods."""

    prior: RegionalPrior

    @classmethod
    def is_wanted(cls, settings: Settings) -> bool:
        """Tell whether there is a sites file, which the adopted model does not use in its own way."""
        return bool(settings.sites) and not adopted_feh_year(settings)

    @classmethod
    def from_network(
        cls, network: Network | None, recipients: list[Recipient], duration: str, learned: RiverPriors = RIVERS
    ) -> dict[str, "Donors"]:
        """Return the donors of each recipient. The prior on the shape starts from that of the duration."""
        shape_prior = learned.shape_over("gev", parse_duration(duration) if duration else 0)
        assert shape_prior is not None
        return {station: cls(prior) for station, prior in regional_priors(network, recipients, shape_prior).items()}

    @classmethod
    def share_out(cls, network: GaugeNetwork) -> Mapping[str, Source]:
        """Give donors to every gauge and to the ungauged sites, if the adopted model can take them."""
        if not pools(network.settings):
            return dict.fromkeys(network.ungauged, Unavailable(_NOT_POOLED))
        if network.is_one_river:
            return {}
        with collect() as notes:
            fitted = donor_network(network.donor_gauges)
        send(*notes)
        size = note(Code.DONORS, "The network has {gauges}", gauges=counted(len(network.donor_gauges), "gauge"))
        exclusions = exclusion_notes(network.settings)
        network_notes = (size, *exclusions, *notes)

        def donors_of(recipients: list[Recipient]) -> dict[str, Source]:
            sources: dict[str, Source] = {}
            for station, source in cls.from_network(fitted, recipients, network.duration).items():
                basis = (*source.prior.basis, *exclusions)
                sources[station] = cls(replace(source.prior, basis=basis, network_notes=network_notes))
            return sources

        return _DonorsOnDemand(network, donors_of)

    def added_to(self, series: PreparedSeries) -> PreparedSeries:
        """Return a series with the regional prior among its priors."""
        priors = replace(series.options.priors, regional=self.prior)
        return replace(series, options=replace(series.options, priors=priors), donors=self.prior.donors)

    def contribute(self, series: PreparedSeries, task: SeriesTask) -> PreparedSeries:
        """Add the regional prior. An ungauged site also gets the unit of its donors."""
        if self.prior.failure:
            raise self.prior.failure
        if self.prior.like:
            series = prepare_record(task, ungauged=replace(self.prior.like, station=task.station))
        return self.added_to(series)

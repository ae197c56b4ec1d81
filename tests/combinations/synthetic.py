"""Five small synthetic inputs. Each can be written in another unit, cut by hand, or given a larger flood or a gap."""

import re
from dataclasses import dataclass, replace
from functools import cache, lru_cache

import numpy as np
import pandas as pd
from helpers import river

KINDS = ("daily", "annual", "paired", "stage", "network")
GAUGE, LONG, TWIN, UNGAUGED = "G1", "G2", "twin", "bridge"
FIRST, LAST, GAP, PART_YEAR = 1991, 2014, 2003, 2006
REGULATED_YEAR = 1996
STUCK_YEAR = 1999
LARGEST_FLOOD = "2008-05-10"
PSF_LEVEL = 0.9
FOOT = 0.3048
# Flows in m3/s.
RATED_FLOWS = (0.0, 50.0, 200.0, 700.0)
LARGER = 6000.0
MISREAD = 777.7
OLD_FLOODS = {1905: 1250.0, 1913: 1600.0, 1937: 1150.0}
EARLY_PEAKS = {1986: 420.0, 1987: 1100.0, 1988: 350.0, 1989: 1400.0, 1990: 510.0}
HISTORICAL_FLOODS = {1926: 1450.0, 1954: 1300.0}
PERCEPTION = ((1900, 1984, 1000.0), (FIRST, GAP - 1, 0), (GAP + 1, LAST, 0))
# Station: lat, lon, area in km2.
FEH_COLUMNS = "SAAR9120,FARL2015,FPEXT,BFIHOST19scaled,URBEXT2015,CEast,CNorth"
GAUGES = {
    GAUGE: (45.5, 16.0, 9000),
    LONG: (45.7, 16.3, 5200),
    "G3": (45.2, 16.4, 14000),
    "G4": (45.9, 15.8, 7100),
    "G5": (45.3, 15.6, 11500),
    "G6": (45.6, 16.7, 3900),
}


@cache
def daily_flows():
    """With a missing year, a part year, a value to call missing, low flows near zero, and floods in bunches."""
    flows = river(LAST - FIRST + 1, 3, f"{FIRST}-01-01") - 10
    base = np.random.default_rng(0).uniform(0, 2, LAST - FIRST + 1) ** 2
    flows += 0.8 * flows.shift(4, fill_value=0) + 0.7 * flows.shift(11, fill_value=0) + base[flows.index.year - FIRST]
    flows["2008-05-09":"2008-05-11"] = [400, MISREAD, 450]
    flows[f"{PART_YEAR}-03-09" : f"{PART_YEAR}-03-11"] = [300, 560, 350]
    # Only the time between these two floods can make them one, so that no trough ratio hides the separation.
    flows["1997-05-01":"1997-05-13"] = [0.3, 330, 390, *[0.4] * 7, 360, 340, 0.3]
    year, month = flows.index.year, flows.index.month
    return flows[(year != GAP) & ~((year == PART_YEAR) & (month > 8))].round(2)


@cache
def annual_flows(station):
    rng = np.random.default_rng(list(GAUGES).index(station) + 5)
    years = [year for year in range(FIRST, LAST + 1) if year != GAP]
    flows = pd.Series(rng.gumbel(330, 110, len(years)) * (GAUGES[station][2] / 9000) ** 0.75, years).round(1)
    if station == GAUGE:
        flows[2008] = MISREAD
    if station == LONG:
        earlier = pd.Series(rng.gumbel(330, 110, 25), range(FIRST - 25, FIRST))
        flows = (0.66 * pd.concat([earlier, annual_flows(GAUGE) * rng.lognormal(0, 0.08, len(years))])).round(1)
    return flows


@cache
def true_peaks():
    """From before the daily record, and for its first ten years."""
    maxima = daily_flows().groupby(daily_flows().index.year).max().iloc[:10]
    return pd.concat([pd.Series(EARLY_PEAKS), (maxima * np.linspace(1.15, 1.35, 10)).round(1)])


@dataclass(frozen=True)
class Writing:
    """How the files and the typed flows are written."""

    kind: str
    in_feet: bool = False
    datum: float = 100.0
    names_unit: bool = True
    names_causes: bool = False
    first: int = 0
    last: int = 9999
    year_start: int = 1
    # The piece of evidence and the year that get the larger flood.
    larger: tuple = ("", 0)
    # What stands in the days after the largest flood, if not their flows: "blanks" or "zeros".
    after_flood: str = ""
    # The factor on the areas of the sites without a record.
    area_factor: float = 1.0
    has_long_gauge: bool = False
    has_regulated_peak: bool = False
    has_stuck_gauge: bool = False
    has_gap_in_drought: bool = False
    # Years that are taken out of the daily record.
    lacks_years: tuple = ()

    def but(self, **changes):
        return replace(self, **changes)

    @property
    def unit(self):
        return (("m3/s", "ft3/s"), ("m", "ft"))[self.kind == "stage"][self.in_feet]

    @property
    def factor(self):
        return FOOT ** -(1 if self.kind == "stage" else 3) if self.in_feet else 1.0

    @property
    def gauges(self):
        if self.kind == "network":
            return list(GAUGES)
        return [GAUGE, LONG] if self.has_long_gauge else [GAUGE]

    def measure(self, flow):
        return (self.datum + flow / 100 if self.kind == "stage" else flow) * self.factor

    def heading(self, word="flow"):
        return ("stage" if self.kind == "stage" else word) + f" ({self.unit})" * self.names_unit

    def typed(self, text):
        """`{400}` is a flow in m3/s, `{+40}` a difference of flows, and `{unit}` the record's unit."""

        def number(match):
            return repr(self.measure(float(match[2])) - (self.measure(0.0) if match[1] else 0))

        return re.sub(r"\{(\+?)([\d.]+)\}", number, text).replace("{unit}", self.unit)

    def keeps(self, year):
        return (year >= self.first) & (year <= self.last)

    def floods(self, flows, piece):
        flows = pd.Series(flows)
        if self.larger[0] == piece:
            flows = flows.mask(flows.index == self.larger[1], LARGER)
        return self.measure(flows[self.keeps(flows.index)])

    def annual_table(self, flows, station=GAUGE, word="flow"):
        table = pd.DataFrame({"station": station, "year": flows.index, self.heading(word): flows.to_numpy()})
        if self.names_causes:
            table["cause"] = np.where(table.year % 2, "rain", "snow")
        if self.has_regulated_peak:
            table["peak_cd"] = np.where(table.year == REGULATED_YEAR, "6", "")
        return table

    def daily_table(self):
        flows = daily_flows().copy()
        if self.larger[0] == "record":
            peak = flows[str(self.larger[1])].idxmax()
            flows[peak - pd.Timedelta(days=1) : peak + pd.Timedelta(days=2)] *= LARGER / flows[peak]
        if self.has_stuck_gauge:
            flows[f"{STUCK_YEAR}-01-01" : f"{STUCK_YEAR}-06-30"] = MISREAD
        if self.after_flood:
            days = pd.date_range(LARGEST_FLOOD, periods=5)[1:]
            flows[days] = {"blanks": np.nan, "zeros": 0.0}[self.after_flood]
        if self.has_gap_in_drought:
            flows["1997-05-05":"1997-05-10"] = [0.2, *[np.nan] * 4, 0.2]
        flows = flows[~flows.index.year.isin(self.lacks_years)]
        years = flows.index.year + ((flows.index.month >= self.year_start) & (self.year_start > 1))
        flows = self.measure(flows[self.keeps(years)])
        return pd.DataFrame({"station": GAUGE, "date": flows.index, self.heading(): flows.to_numpy()})

    def records(self):
        if self.kind in ("daily", "paired"):
            tables = {"daily.csv": self.daily_table()}
            if self.kind == "paired":
                peaks = true_peaks().copy()
                if self.has_stuck_gauge:
                    peaks[STUCK_YEAR] = MISREAD
                tables["peaks.csv"] = self.annual_table(self.floods(peaks, "peak file"), word="peak")
            return tables
        tables = [self.annual_table(self.floods(annual_flows(GAUGE), "record"))]
        if self.kind == "annual":
            tables.insert(0, self.annual_table(self.floods(OLD_FLOODS, "old floods")))
        tables += [self.annual_table(self.floods(annual_flows(name), name), name) for name in self.gauges[1:]]
        return {f"{self.kind}.csv": pd.concat(tables)}

    def historical_floods(self):
        floods = self.floods(HISTORICAL_FLOODS, "historical_floods")
        return [{"year": int(year), "value": float(value)} for year, value in floods.items()]

    def side_files(self):
        periods = [(max(start, self.first), min(end, self.last), lower) for start, end, lower in PERCEPTION]
        perception = [
            f"{GAUGE},{start},{end},{lower and self.measure(lower)!r},inf"
            for start, end, lower in periods
            if start <= end
        ]
        places = {name: GAUGES[name] for name in self.gauges}
        if self.kind == "network":
            places[UNGAUGED] = (45.45, 16.1, 8000 * self.area_factor)
        sites = [f"{name},{lat},{lon},{area}," for name, (lat, lon, area) in places.items()]
        lat, lon, area = GAUGES[GAUGE]
        sites.append(f"{TWIN},{lat},{lon},{area * self.area_factor},{GAUGE}")
        feh_sites = [f"{site},{feh_descriptors(number)}" for number, site in enumerate(sites)]
        psf = [f"O ConfInterval {PSF_LEVEL}"]
        for name in self.gauges:
            psf += [f"Station {name}", "SkewOpt Station", "LOType FIXED", self.typed("LoThresh {215.55}")]
        files = {
            "perception.csv": ["station,start_year,end_year,lower,upper", *perception],
            "sites.csv": ["station,lat,lon,area_km2,scale_from", *sites],
            "feh_sites.csv": [f"station,lat,lon,area_km2,scale_from,{FEH_COLUMNS}", *feh_sites],
            "covariate.csv": ["year,wetness", *(f"{year},{np.sin(year):.3f}" for year in range(1900, 2101))],
            "bulletin.psf": psf,
            "rating.csv": [f"stage (m),flow ({self.unit})", *(f"{stage_of(q)},{self.measure(q)}" for q in RATED_FLOWS)],
            "regression.csv": ["aep,estimate,variance", *map(self.typed, ("0.7,{300},0.02", "0.002,{1300},0.03"))],
        }
        return {name: "\n".join(lines) + "\n" for name, lines in files.items()}


def stage_of(flow):
    """The law of the rating curve, in m and m3/s."""
    return 1 + (flow / 30) ** 0.6


def feh_descriptors(number):
    return f"{900 + 30 * number},0.98,0.05,0.45,0.01,{400_000 + 9000 * number},300000"


def write(writing, folder):
    """Write the files, and give the names of the records."""
    records, beside = texts(writing)
    folder.mkdir(parents=True)
    for name, text in (records | beside).items():
        (folder / name).write_text(text, encoding="utf-8")
    return list(records)


@lru_cache(maxsize=32)
def texts(writing):
    return {name: table.to_csv(index=False) for name, table in writing.records().items()}, writing.side_files()

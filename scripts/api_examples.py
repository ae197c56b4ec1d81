"""The example in the docstring of each function of `pof/api.py`. `tests/test_examples.py` runs them."""

_MAXIMA = """
>>> import pandas as pd
>>> import pof
>>> flows = [412, 530, 388, 701, 455, 620, 349, 980, 505, 433, 577, 810]  # synthetic annual maxima
>>> maxima = pd.Series(flows, index=range(2009, 2021))"""

_DAILY_FLOWS = """
>>> import numpy as np
>>> import pandas as pd
>>> import pof
>>> days = pd.date_range("2001-01-01", "2020-12-31")
>>> runoff = pd.Series(np.random.default_rng(1).lognormal(3, 1, len(days)), days)
>>> flows = runoff.ewm(halflife=1).mean().rename("flow (m3/s)")  # a synthetic daily record"""

_NETWORK = """
>>> import numpy as np
>>> import pandas as pd
>>> import pof
>>> maxima = np.random.default_rng(1).gumbel(300, 80, (40, 6))  # synthetic
>>> gauges = pd.DataFrame(maxima, pd.RangeIndex(1981, 2021, name="year"), list("ABCDEF"))
>>> gauges = gauges.melt(var_name="station", ignore_index=False)"""

EXAMPLES = {
    "design": f"""{_MAXIMA}
>>> floods = pof.design(maxima, T=[10, 100])
>>> floods["aep"].tolist()
[0.1, 0.01]

Another distribution, with a climate change allowance:

>>> floods = pof.design(maxima, T=100, model="gumbel:lmom", allowance="20%")
>>> floods[["return_period", "estimate", "design"]].round()
   return_period  estimate  design
0          100.0    1183.0  1419.0
""",
    "hydrograph": f"""{_DAILY_FLOWS}
>>> hydrograph = pof.hydrograph(flows, T=100, duration="3d", model="gumbel:lmom")
>>> round(hydrograph["flow"].max())
593
""",
    "route": """
>>> import numpy as np
>>> import pandas as pd
>>> import pof
>>> hours = np.arange(49)
>>> inflow = pd.DataFrame({"hours": hours, "flow (m3/s)": np.interp(hours, [0, 12, 36], [10, 300, 10])})
>>> reservoir = pd.DataFrame({"stage (m)": [0, 5], "storage (hm3)": [0, 20], "outflow (m3/s)": [0, 400]})
>>> routed = pof.route(inflow, reservoir)
>>> round(routed["flow"].max()), round(float(routed["stage"].max()), 1)
(171, 2.1)
""",
    "run": f"""
>>> from tempfile import TemporaryDirectory{_MAXIMA}
>>> with TemporaryDirectory() as folder:
...     status = pof.run(maxima, folder, report=False, compare=False)
>>> status[["status", "n_years"]]
  status  n_years
0     ok     12.0
""",
    "diff": f"""{_MAXIMA}
>>> old = pof.design(maxima.loc[:2018], T=100, model="gumbel:lmom")
>>> new = pof.design(maxima, T=100, model="gumbel:lmom")
>>> pof.diff(old, new)[["old", "new", "change"]].round({{"old": 0, "new": 0, "change": 2}})
      old     new  change
0  1134.0  1183.0    0.04
""",
    "fetch": """
This example needs a connection to the internet.

>>> import pof
>>> saved = pof.fetch("usgs:03335000", "gauges")
>>> saved["source"].unique().tolist()
['usgs']
""",
    "extract": f"""{_DAILY_FLOWS}
>>> peaks = pof.extract(flows, threshold="rate:3", area_km2=850)
>>> peaks.groupby("series").size().to_dict()
{{'am': 20, 'pot': 60}}
""",
    "fit": f"""{_MAXIMA}
>>> fits = pof.fit(maxima, model=["gumbel:lmom", "gev:lmom"])
>>> fits[["model", "location", "scale"]].round()
         model  location  scale
0  gumbel:lmom     474.0  154.0
1     gev:lmom     464.0  128.0
""",
    "quantiles": f"""{_MAXIMA}
>>> fits = pof.fit(maxima, model="gumbel:mom")
>>> floods = pof.quantiles(fits, T=[10, 100], uncertainty="taylor")
>>> floods[["return_period", "estimate", "lower", "upper"]].round()
   return_period  estimate  lower   upper
0           10.0     809.0  587.0  1031.0
1          100.0    1154.0  736.0  1571.0
""",
    "probability": f"""{_MAXIMA}
>>> fits = pof.fit(maxima, model="gumbel:mom")
>>> pof.probability(fits, value=1000, lifetime=50)[["aep", "risk"]].round(2)
    aep  risk
0  0.03  0.76
""",
    "compare": f"""{_MAXIMA}
>>> models = pof.compare(maxima, model=["gumbel:lmom", "normal:lmom"], T=100)
>>> models[["model", "rank", "q100"]].round()
         model  rank    q100
0  gumbel:lmom     1  1183.0
1  normal:lmom     2  1003.0
""",
    "backtest": f"""{_NETWORK}
>>> scores = pof.backtest(gauges, T=10, model="gev:lmom", train_years=20)
>>> scores[["model", "n_gauges", "exceedance_ratio"]].round(1)
      model  n_gauges  exceedance_ratio
0  gev:lmom         6               1.4
""",
    "region": f"""{_NETWORK}
>>> sites = pof.region(gauges)
>>> sites[["station", "t", "t3", "discordancy"]].round(2).head(3)
  station     t    t3  discordancy
0       A  0.19  0.07         1.49
1       B  0.16  0.16         0.07
2       C  0.14  0.28         1.56
""",
    "inspect": f"""{_DAILY_FLOWS}
>>> with_gap = flows.drop(flows["2010-03-01":"2010-05-31"].index)
>>> pof.inspect(with_gap)[["unit", "n_values", "n_gaps"]]
   unit  n_values  n_gaps
0  m3/s      7213       1
""",
    "read": f"""{_DAILY_FLOWS}
>>> record = pof.read(flows, to_unit="cfs")
>>> record[["value", "unit"]].round().head(2)
    value   unit
0  1002.0  ft3/s
1  1409.0  ft3/s
""",
    "thresholds": f"""{_DAILY_FLOWS}
>>> candidates = pof.thresholds(flows, threshold="rate:3", area_km2=850, uncertainty="none")
>>> candidates.loc[candidates["chosen"], "n_peaks"].tolist()
[60]
""",
    "positions": f"""{_MAXIMA}
>>> positions = pof.positions(maxima, plotting_position="weibull")
>>> largest = positions.loc[positions["value"].idxmax()]
>>> round(largest["value"]), round(largest["return_period"])
(980, 13)
""",
    "simulate": f"""{_MAXIMA}
>>> fits = pof.fit(maxima, model="gumbel:mom")
>>> errors = pof.simulate(fits, T=100, records=500, n_years=50, uncertainty="taylor")
>>> errors[["n_years", "truth", "rmse"]].round(-1)
   n_years   truth   rmse
0     50.0  1150.0  110.0
""",
}

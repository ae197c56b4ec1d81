"""Estimate the constants of pof/models/inference/rivers.py from real rivers, and print them: `make prior`."""

from joblib import Memory

from pof.models.inference.rivers import RIVERS, RiverPriors
from scripts import rivers
from scripts.learn_drift import learn_spread_and_drift, loss_at
from scripts.learn_prior import MODELS, learn_duration_gain, learn_shape
from scripts.markdown import fill, markdown_table

# Several studies need the same folds. `make clean` forgets them.
_CACHE = Memory("results/learned", verbose=0)
_FORMS = {
    "nothing (one value for all rivers)": "base",
    "L-CV and record length": "base gain years",
    "L-CV, record length and trend": "base gain years slope",
}


@_CACHE.cache
def learn(without: str, free: str = "base gain years slope") -> RiverPriors:
    """Estimate the design method's constants without one network and without any gauge near it."""
    shape = learn_shape("gev", without)
    return RiverPriors({**RIVERS.shape, "gev": shape}, *learn_spread_and_drift(shape, without, free))


def main() -> None:
    print({family: learn_shape(family) for family in MODELS})
    from_all_networks = learn("")
    print(from_all_networks.spread)
    print(from_all_networks.drift)
    print(learn_duration_gain(RIVERS.shape["gev"]), flush=True)
    rows = []
    for label, free in _FORMS.items():
        folds = {name: learn(name, free) for name in rivers.ANNUAL}
        losses = [loss_at(name, priors.shape["gev"], priors.spread, priors.drift) for name, priors in folds.items()]
        rows.append([label, f"{sum(losses) / len(losses):.4f}", f"{max(losses):.3f}"])
    header = ["the standard deviation depends on", "mean loss ratio of the networks", "largest loss ratio"]
    fill("design-method.md", "forms", markdown_table(header, rows))


if __name__ == "__main__":
    main()

"""Write the synthetic sites file of the FEH statistical method: `python -m scripts.synthetic_feh`."""

from pathlib import Path

import numpy as np

from pof.distributions import FAMILIES
from pof.models.growth import growth_parameters
from pof.regions.homogeneity import site_lmoments

HEADER = (
    "station,name,Suitability,AREA,SAAR,SAAR9120,FARL,FARL2015,FPEXT,BFIHOST19,BFIHOST19scaled,URBEXT2000,URBEXT2015,"
    "CEast,CNorth,N,QMED,Lcv,LSkew,LKurt"
)
BRIDGE = "bridge,Synthetic bridge site,,85.0,1000,1050,0.980,0.980,0.055,0.460,0.450,0.0160,0.0200,400000,400000,,,,,"


def gauge_row(number: int, rng: np.random.Generator) -> str:
    """Draw a catchment and its annual maxima. Its QMED departs from the 2025 equation by about 30%."""
    area = np.exp(rng.normal(4.5, 0.8))
    saar = rng.uniform(750, 1500)
    farl = rng.uniform(0.93, 1)
    bfi = rng.uniform(0.33, 0.6)
    urbext = rng.exponential(0.012)
    years = int(rng.integers(30, 65))
    qmed = 6.8247 * area**0.8499 * 0.178 ** (1000 / saar) * farl**3.045 * 0.0321 ** (bfi**2)
    qmed *= np.exp(rng.normal(0, 0.3))
    glo = FAMILIES["glo"]
    maxima = glo.draw(rng, (years,), growth_parameters(glo, qmed, 0.2 * np.exp(rng.normal(0, 0.08)), 0.18))
    _, _, lcv, lskew, lkurt = site_lmoments(maxima)
    fpext = rng.uniform(0.03, 0.09)
    east, north = rng.uniform(360_000, 440_000, 2)
    suitability = "Pooling" if number % 10 else "QMED"
    return (
        f"G{number:02},Synthetic gauge {number},{suitability},{area:.1f},{saar * 0.95:.0f},{saar:.0f},{farl:.3f},"
        f"{farl:.3f},{fpext:.3f},{bfi + 0.01:.3f},{bfi:.3f},{urbext * 0.8:.4f},{urbext:.4f},{east:.0f},{north:.0f},"
        f"{years},{np.median(maxima):.3g},{lcv:.3f},{lskew:.3f},{lkurt:.3f}"
    )


def main() -> None:
    """Write 30 gauges and one ungauged site."""
    rng = np.random.default_rng(2025)
    lines = [HEADER, *(gauge_row(number, rng) for number in range(1, 31)), BRIDGE]
    Path("sample_data/synthetic_feh_sites.csv").write_text("\n".join(lines) + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()

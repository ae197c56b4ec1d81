"""Whatever columns stand beside the flows, pof reads the flows or asks."""

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from helpers import frame, river

from pof.cli.main import cli

FLOW_NAMES = ["flow", "Q", "discharge (m3/s)", "Abfluss", "value", "obs", "Sava", "caudal", "débit", "cfs"]


def decoys(flow, rng):
    n = len(flow)
    kinds = [
        (["no", "index", "row", "", "N"], np.arange(1, n + 1)),
        (["gauge_id", "site", "code", "agency"], np.full(n, 990123)),
        (["flag", "quality", "qc", "Q_flag", "flow_code"], rng.choice([1, 2, 9, 255], n)),
        (["rain", "precip_mm", "P", "Niederschlag"], (rng.exponential(8, n) * (rng.random(n) < 0.4)).round(1)),
        (["stage", "level (m)", "H", "gage height", "Wasserstand"], (0.3 * flow**0.4).round(2)),
        (["ratio", "flow_ratio", "percent", "rank"], (flow / flow.mean()).round(3)),
        (["x", "col7", "aux"], rng.gamma(2, 30, n).round(1)),
    ]
    return {rng.choice(names): values for names, values in kinds if rng.random() < 0.45}


@pytest.mark.long
@pytest.mark.parametrize("kind", ["daily", "annual"])
def test_decoy_columns_never_change_the_record(kind):
    rng, record, read = np.random.default_rng(1), river(1), 0
    flow = record.to_numpy() if kind == "daily" else rng.gumbel(300, 80, 40).round(1)
    time = {"date": record.index.strftime("%Y-%m-%d")} if kind == "daily" else {"year": np.arange(1971, 2011)}
    for _ in range(150):
        name = rng.choice(FLOW_NAMES)
        columns = pd.DataFrame({**time, name: flow, **decoys(flow, rng)})
        text = columns[rng.permutation(columns.columns)].to_csv(index=False)
        result = CliRunner().invoke(cli, ["inspect", "-"], input=text)
        if result.exit_code:
            assert "--value-column" in result.stderr and f"'{name}'" in result.stderr, text[:200]
            continue
        rows = frame(result.stdout)
        assert rows[["n_values", "max_value"]].to_numpy().tolist() == [[len(flow), flow.max()]], text[:200]
        read += 1
    assert read > 110

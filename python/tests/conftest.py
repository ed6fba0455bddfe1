from pathlib import Path

import numpy as np
import pandas as pd
import pytest

REPOSITORY = Path(__file__).resolve().parents[2]


@pytest.fixture
def repository():
    return REPOSITORY


@pytest.fixture
def read():
    return lambda name: pd.read_csv(REPOSITORY / "testdata" / f"{name}.csv")


@pytest.fixture
def data():
    """Sixty rows with a response of each kind, on an index that is neither sorted nor numeric."""
    random = np.random.RandomState(1)
    n = 60
    x, z, t = random.normal(size=n), random.uniform(1, 3, n), random.randint(2, 9, n)
    mean = np.exp(0.5 + 0.3 * x + 0.2 * z)
    return pd.DataFrame(
        {
            "x": x, "z": z, "t": t, "g": np.resize(["b", "a", "c"], n), "w": random.uniform(0.5, 2, n),
            "f": random.randint(1, 4, n), "y": random.gamma(8, mean / 8),
            "count": random.poisson(t * random.gamma(2, mean / 2)),
            "binary": random.binomial(1, 1 / (1 + np.exp(-x))), "hits": random.binomial(t, 1 / (1 + np.exp(-x))),
            "site": np.repeat(np.arange(10, 22), 5),
        },
        index=pd.Index([f"r{i}" for i in random.permutation(n)], name="case"),
    )

"""Battery wear from rainflow counting."""

import numpy as np
import pandas as pd
import rainflow


def count_cycles(soc: np.ndarray) -> pd.DataFrame:
    """Rainflow cycles (ASTM E1049) of a state of charge: ``depth`` [fraction] and ``count``."""
    found = [(depth, count) for depth, _, count, _, _ in rainflow.extract_cycles(soc)]
    cycles = pd.DataFrame(found, columns=["depth", "count"], dtype=float)
    return cycles[cycles["depth"] > 1e-9].reset_index(drop=True)


def life_used(
    cycles: pd.DataFrame, full_cycles: float, exponent: float, *, depth_weighted: bool = False
) -> float:
    """Fraction of life that ``cycles`` use, when N(depth) = ``full_cycles`` × depth^``exponent``.

    Miner's rule sums count/N. ``depth_weighted`` sums count × depth/N instead, as Eq. 64 of
    Çetinbaş et al. (2022) does.
    """
    weight = cycles["count"] * (cycles["depth"] if depth_weighted else 1.0)
    return float((weight / (full_cycles * cycles["depth"] ** exponent)).sum())

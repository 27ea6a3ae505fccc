"""Reads a model through HiGHS, so that the peers do not depend on feasor's reader."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import highspy
import numpy as np
import scipy.sparse as sp


@dataclass
class Model:
    a: Any
    row_lower: Any
    row_upper: Any
    lower: Any
    upper: Any


def quiet_highs() -> Any:
    highs: Any = highspy.Highs()
    # The process has one pool of threads, and HiGHS refuses to run with another number.
    highs.resetGlobalScheduler(True)
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("small_matrix_value", 1e-12)
    highs.setOptionValue("large_matrix_value", 1e30)
    return highs


def read_model(path: Path) -> Model:
    highs = quiet_highs()
    if highs.readModel(str(path)) == highspy.HighsStatus.kError:
        raise SystemExit(f"{path}: HiGHS cannot read it")
    lp = highs.getLp()
    entries = lp.a_matrix_.value_, lp.a_matrix_.index_, lp.a_matrix_.start_
    a = sp.csc_matrix(entries, shape=(lp.num_row_, lp.num_col_)).tocsr()
    return Model(a, *map(np.array, (lp.row_lower_, lp.row_upper_, lp.col_lower_, lp.col_upper_)))

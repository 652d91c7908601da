"""Loading MPS and LP files into the service, beside HiGHS reading them from disk."""

from itertools import product
from pathlib import Path
from tempfile import TemporaryDirectory

import highspy
import numpy as np
from tables import print_table, seconds_of

from conicd._service import Service

ENTRIES_PER_COLUMN = 6


def quiet_highs() -> highspy.Highs:
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    return highs


def write_plan(path: Path, columns: int) -> None:
    random, lp, rows, highs = np.random.default_rng(4), highspy.HighsLp(), columns // 2, quiet_highs()
    lp.num_row_, lp.num_col_ = rows, columns
    lp.col_cost_, lp.col_lower_, lp.col_upper_ = random.random(columns), np.zeros(columns), np.full(columns, np.inf)
    lp.row_lower_, lp.row_upper_ = random.random(rows), np.full(rows, np.inf)
    places = (random.integers(rows, size=(columns, 1)) + 7 * np.arange(ENTRIES_PER_COLUMN)) % rows
    lp.a_matrix_.start_, lp.a_matrix_.index_ = ENTRIES_PER_COLUMN * np.arange(columns + 1), np.sort(places).ravel()
    lp.a_matrix_.value_ = random.uniform(1, 9, places.size).round(4)
    highs.passModel(lp)
    highs.writeModel(str(path))


def bench_readers(url: str) -> None:
    service, rows = Service.at(url, None), []
    with TemporaryDirectory() as folder:
        for kind, columns in product(("mps", "lp"), (20000, 200000)):
            path = Path(folder, f"plan.{kind}")
            write_plan(path, columns)
            body = path.read_bytes()
            ours = min(seconds_of(service.call, "PUT", "/models/plan", body) for _ in range(2))
            peer = min(seconds_of(quiet_highs().readModel, str(path)) for _ in range(2))
            rows.append([kind.upper(), len(body) / 1e6, ours, peer, ours / peer])
    service.discard("/models/plan")
    print_table("Seconds to read a file", ["Format", "MB", "conicd", "HiGHS", "Ratio"], rows)

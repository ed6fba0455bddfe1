"""Writes the table that the engine reads."""

from pathlib import Path
from typing import Any

import numpy as np
import numpy.typing as npt

Floats = npt.NDArray[np.float64]

# Floats, with NaN for a missing one; or objects, which are integers, truth values or text, with None.
Column = npt.NDArray[Any]

CELLS_AT_ONCE = 200_000


def floats(values: Any) -> Floats:
    """Returns a copy, so that later changes to the user's arrays do not reach a result."""
    return np.array(values, dtype=np.float64)


def cell(value: object) -> str:
    if value is None:
        return "NA"
    if isinstance(value, str):
        return '"' + value.replace('"', '""') + '"'
    return str(value).upper()


def cells(column: Column) -> list[str]:
    # repr gives the shortest digits that read back as the same double.
    return list(map(cell if column.dtype == object else repr, column.tolist()))


def write_table(columns: dict[str, Column], path: Path) -> None:
    rows = len(next(iter(columns.values())))
    step = CELLS_AT_ONCE // len(columns) + 1
    with open(path, "w", encoding="utf-8", errors="replace", newline="") as file:
        file.write(",".join(map(cell, columns)) + "\n")
        for start in range(0, rows, step):
            block = [cells(column[start:start + step]) for column in columns.values()]
            file.writelines(",".join(row) + "\n" for row in zip(*block))

"""The rows of a model, and where they are in the data that it was given."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import numpy.typing as npt
import pandas as pd

from .errors import AutoinflError


@dataclass(frozen=True)
class Rows:
    index: pd.Index
    kept: npt.NDArray[np.bool_]  # for each row that the model was given, whether it is complete
    data: Any  # the table of a formula, or None

    @classmethod
    def of_model(cls, model: Any) -> "Rows":
        dropped = list(getattr(model.data, "missing_row_idx", []))
        kept = np.ones(len(model.exog) + len(dropped), dtype=bool)
        kept[dropped] = False
        index = model.data.row_labels
        if index is None or len(index) == len(kept) > len(model.exog):
            index = (pd.RangeIndex(len(kept)) if index is None else index)[kept]
        return cls(index, kept, getattr(model.data, "frame", None))

    @classmethod
    def of_frame(cls, data: pd.DataFrame) -> "Rows":
        return cls(data.index, np.ones(len(data), dtype=bool), data)

    def select(self, values: Any, what: str) -> pd.Series:
        """Returns the model's rows of a variable. A Series is matched by its index, and an array by position."""
        if isinstance(values, pd.Series):
            return self._align(values, what)
        if not pd.api.types.is_list_like(values) or len(values) not in (len(self.index), len(self.kept)):
            raise AutoinflError("usage", f"{what} must have a value for each of the {len(self.index)} rows")
        series = pd.Series(values)
        return series[self.kept] if len(series) == len(self.kept) else series

    def _align(self, series: pd.Series, what: str) -> pd.Series:
        if series.index.equals(self.index):
            return series
        if len(series) == len(self.kept) and series.index[self.kept].equals(self.index):
            return series[self.kept]
        if not series.index.is_unique or not self.index.isin(series.index).all():
            raise AutoinflError("usage", f"the index of {what} does not identify the rows of the model")
        return series.loc[self.index]

    def variable(self, value: Any, option: str) -> pd.Series:
        """Reads an option that names a column or a level of the index, or has a value for each row."""
        if not isinstance(value, str):
            return self.select(value, f"`{option}`")
        if self.data is not None and value in self.data:
            return self.select(self.data[value], repr(value)).rename(value)
        if value in self.index.names:
            return pd.Series(self.index.get_level_values(value))
        raise AutoinflError("usage", f"the model's data have no column {value!r}; give `{option}` a value for each row")

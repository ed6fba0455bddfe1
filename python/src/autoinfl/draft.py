"""What the engine is to be given, and what is needed to read its answer in the user's terms."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from .errors import AutoinflError, AutoinflNote
from .labels import Labels, factor, plain_name
from .rows import Rows
from .table import Column, floats

# The engine's own names, and R's keywords, which it would put in backquotes.
RESERVED = {
    "mu", "fitted", "lag", "pi", "row", "T", "F", "TRUE", "FALSE", "NA", "NaN", "Inf", "NULL", "if", "else", "repeat",
    "while", "function", "for", "in", "next", "break", "NA_integer_", "NA_real_", "NA_character_", "NA_complex_",
}


class Draft:
    def __init__(self, rows: Rows, asked: Sequence[str] = ()) -> None:
        self.rows = rows
        self.asked = list(asked)  # the variables that a covariate scheme is to perturb
        self.perturbed: dict[str, str] = {}  # their columns, by variable
        self.columns: dict[str, Column] = {}
        self.options: dict[str, Any] = {}  # by flag
        self.used = np.ones(len(rows.index), dtype=bool)  # the rows whose weight is not zero
        self.ids = Labels(rows.index[:0])
        self.groups: dict[str, Labels] = {}  # by column, those that may be the units first
        self.names: dict[str, str] = {}  # the user's names for parameters, by the engine's
        self.typed: dict[str, str] = {}  # expressions as the user typed them, by what the engine was given
        self.terms: dict[str, list[str]] = {}  # the engine's parameters, by the user's term
        self.notes: list[AutoinflNote] = []

    def note(self, code: str, message: str) -> None:
        self.notes.append(AutoinflNote(code, message))

    def unused_name(self, hint: object) -> str:
        name = stem = plain_name(hint)
        count = 1
        while name in self.columns or name in RESERVED or name in self.options.get("param", ()):
            count += 1
            name = f"{stem}_{count}"
        return name

    def add_column(self, hint: object, values: Column) -> str:
        name = self.unused_name(hint)
        self.columns[name] = values
        return name

    def add_numbers(self, hint: object, values: Any) -> str:
        return self.add_column(hint, floats(values).reshape(len(self.used)))

    def add_perturbed(self, variable: str, values: Any) -> str:
        if variable not in self.perturbed:
            self.perturbed[variable] = self.add_numbers(variable, values)
        return self.perturbed[variable]

    def add_weights(self, flag: str, values: Any) -> None:
        weights = np.broadcast_to(floats(values), self.used.shape)
        if (weights != 1).any():
            self.options[flag] = self.add_numbers(flag, weights)
            self.used &= weights > 0

    def add_group(self, name: object, values: Any) -> str:
        labels, texts = factor(values, name)
        column = self.add_column("group" if name is None else name, texts)
        self.groups[column] = labels
        return column

    def set_unit(self, unit: Any) -> None:
        if isinstance(unit, str) and unit == "row":
            self.options["unit"] = unit
            return
        if isinstance(unit, str) and unit in self.groups:
            self.options["unit"] = unit
            return
        values = self.rows.variable(unit, "unit")
        if values.isna().any():
            raise AutoinflError("usage", "`unit` is missing in rows of the model")
        self.options["unit"] = self.add_group(values.name, values)

    def set_ids(self, given: Any) -> None:
        """Labels the rows by the index, or by the option `id` if it is given."""
        self.ids = Labels(self.rows.index if given is None else pd.Index(self.rows.variable(given, "id")))
        self.options["id"] = self.add_column("id", np.array(self.ids.texts, dtype=object))

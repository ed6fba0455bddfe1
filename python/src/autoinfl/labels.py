"""Carries the labels of rows, groups and levels to the engine as text, and back as what they were."""

import functools
import re
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from .table import Column

MISSING_MARKS = {
    "", "NA", "NaN", "N/A", "#N/A", "NULL", ".", "n/a", "nan", "null", "<NA>", "NaT", "?", "missing", "n.a.", "-",
    "None", "Inf", "-Inf", "inf", "-inf",
}

QUOTING = str.maketrans({'"': "'", "`": "'", "\\": "/"})


def plain_text(value: object) -> str:
    """Returns text that the engine reads back as it is, in a cell, between quotes and between backquotes."""
    text = ", ".join(map(str, value)) if isinstance(value, tuple) else str(value)
    if not text.isprintable():
        text = "".join(letter if letter.isprintable() else " " for letter in text)
    return text.translate(QUOTING).strip()


def plain_name(hint: object) -> str:
    """Returns a name that needs no backquotes."""
    name = re.sub("[^A-Za-z0-9_]+", ".", str(hint)).strip(".")
    return name if name[:1].isalpha() else "x" + name


def distinct(texts: Iterable[str]) -> list[str]:
    """Numbers the repeats, as in `a`, `a #2`."""
    counts: dict[str, int] = {}
    for text in texts:
        unused = text
        while unused in counts:
            counts[text] += 1
            unused = f"{text} #{counts[text]}"
        counts[unused] = 1
    return list(counts)


def safe_texts(values: pd.Index) -> list[str]:
    if isinstance(values, pd.DatetimeIndex):
        values = values.astype(str)
    return distinct(f"[{text}]" if text in MISSING_MARKS else text for text in map(plain_text, values))


def as_number(text: str) -> float | None:
    try:
        return float(text)
    except ValueError:
        return None


class Labels:
    """Values, and the distinct text that stands for each."""

    def __init__(self, values: pd.Index, texts: Sequence[str] | None = None) -> None:
        self.values = values
        self.texts = safe_texts(values) if texts is None else list(texts)
        self.positions = {text: position for position, text in enumerate(self.texts)}

    @functools.cached_property
    def numbers(self) -> dict[float | None, int]:
        return {as_number(text): position for text, position in self.positions.items()}

    def find(self, text: str) -> int | None:
        """The engine may shorten the label of a group that is a number: 1.0 and 01 come back as 1."""
        if text in self.positions:
            return self.positions[text]
        number = as_number(text)
        return None if number is None else self.numbers.get(number)

    def column(self, codes: Any) -> Column:
        """Returns the text at each of these positions, and None at -1."""
        return np.array([*self.texts, None], dtype=object).take(np.asarray(codes))

    def covers(self, texts: Iterable[str]) -> bool:
        return all(self.find(text) is not None for text in texts)

    def restore(self, texts: Sequence[str]) -> pd.Index:
        """Returns the values of these texts. Any other, such as the name of a shared ω, stays as it is."""
        found = [self.find(text) for text in texts]
        if None not in found:
            return self.values.take(np.array(found, dtype=int))
        mixed = [text if position is None else self.values[position] for text, position in zip(texts, found)]
        return pd.Index(mixed, dtype=object, tupleize_cols=False)


def factor(values: Any, name: object = None) -> tuple[Labels, Column]:
    """Returns the levels that occur, in the order that pandas gives them, and each value's text."""
    coded = pd.Categorical(values).remove_unused_categories()
    labels = Labels(coded.categories.set_names([name]) if coded.categories.nlevels == 1 else coded.categories)
    return labels, labels.column(coded.codes)

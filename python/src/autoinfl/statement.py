"""Plans the analysis of a formula or a log-density, which the engine fits itself."""

import re
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from .draft import Draft
from .errors import AutoinflError, refuse
from .labels import Labels, factor
from .options import as_arguments, as_list, backquoted
from .rows import Rows
from .table import Column, cells

FORMULA_OPTIONS = ("model", "dispersion", "zero", "seen")

# These may have a value for each row.
ROW_OPTIONS = ("weights", "frequencies", "subset", "unit", "cluster", "time")

DOT = re.compile(r"(?<![\w.])\.(?![\w.])")

PATSY = re.compile(
    r"""(?<![\w.])(?:Q\((?P<quote>["'])(?P<name>.*?)(?P=quote)\)|(?P<numpy>np\.|numpy\.)(?=\w+\()|(?P<factor>C\())"""
    r"""|(?P<power>\*\*)|`[^`]*`|"[^"]*"|'[^']*'"""
)


def plan_statement(statement: str | None, data: pd.DataFrame | None, options: dict[str, Any]) -> Draft:
    if not isinstance(data, pd.DataFrame):
        raise AutoinflError("usage", "give the results of a fit, or a formula and a DataFrame")
    draft = Draft(Rows.of_frame(data))
    draft.options = dict(options)
    if statement is not None:
        draft.options["model" if "~" in statement else "logpdf"] = statement
    for flag in FORMULA_OPTIONS:
        if isinstance(draft.options.get(flag), str):
            draft.options[flag] = PATSY.sub(respell, draft.options[flag])
    if not isinstance(options.get("family", ""), str):
        from .fits.families import family_options  # statsmodels is slow to import
        draft.options = family_options(options["family"]) | without(draft.options, "family")
    ids = draft.options.pop("id", None)
    vectors = {flag: draft.options.pop(flag) for flag in ROW_OPTIONS if pd.api.types.is_list_like(options.get(flag))}
    variables = mentioned_columns(data, " ".join(as_arguments(draft.options)))
    for name, values in variables.items():
        add_variable(draft, name, values)
    for flag, values in vectors.items():
        name = draft.options[flag] = draft.unused_name(flag)
        variables[name] = draft.rows.variable(values, flag)
        add_variable(draft, name, variables[name])
        keep_out_of_dot(draft, name)
    if isinstance(ids, str) and ids in data:
        keep_out_of_dot(draft, ids)
    draft.set_ids(ids)
    # The units of a mixed model are one of its groupings.
    groupings = " ".join(re.findall(r"\|([^)]*)", str(draft.options.get("model", ""))))
    for name, values in variables.items():
        if name in (draft.options.get("unit"), draft.options.get("cluster")) or mentions(groupings, name):
            draft.groups[name] = group_labels(draft.columns[name], values.rename(name))
    return draft


def without(options: dict[str, Any], flag: str) -> dict[str, Any]:
    return {name: value for name, value in options.items() if name != flag}


def respell(found: re.Match[str]) -> str:
    """Writes patsy's Q("a b"), np.log(x), C(g) and ** as the engine does, and leaves quoted text alone."""
    if found["quote"]:
        return backquoted(found["name"])
    return {"numpy": "", "factor": "factor(", "power": "^"}.get(found.lastgroup or "", found[0])


def keep_out_of_dot(draft: Draft, name: str) -> None:
    for flag in FORMULA_OPTIONS:
        formula = str(draft.options.get(flag, ""))
        if DOT.search(formula):
            draft.options[flag] = f"{formula} - {backquoted(name)}"


def mentions(text: str, name: str) -> bool:
    return name in text and re.search(rf"(?<![\w.]){re.escape(name)}(?![\w.])", text) is not None


def mentioned_columns(data: pd.DataFrame, text: str) -> dict[str, pd.Series]:
    everything = DOT.search(text)
    columns = {}
    for label, values in data.items():
        name = str(label)
        if name in columns:
            raise AutoinflError("usage", f"the data have two columns named {name!r}")
        if everything or mentions(text, name):
            columns[name] = values
    return columns


def add_variable(draft: Draft, name: str, values: pd.Series) -> None:
    kind = pd.api.types.infer_dtype(values)
    column: Column
    if kind in ("floating", "mixed-integer-float", "decimal"):
        column = values.to_numpy(dtype=np.float64, na_value=np.nan, copy=True)
    elif kind in ("integer", "boolean", "empty"):
        column = objects(values, lambda value: value)
    elif kind in ("datetime64", "datetime", "date"):
        column = objects(values, lambda moment: moment.isoformat())
    elif kind in ("string", "categorical", "period", "interval", "mixed-integer"):
        labels, column = factor(values, name)
        order_levels(draft, name, labels)
    else:
        refuse(f"the column {name!r}, whose values are of the kind {kind!r}")
    draft.columns[name] = column


def objects(values: pd.Series, convert: Callable[[Any], object]) -> Column:
    return np.array([None if absent else convert(value) for value, absent in zip(values, values.isna())], dtype=object)


def order_levels(draft: Draft, name: str, labels: Labels) -> None:
    """Makes a column a factor with its levels in pandas' order, unless `levels` gives another."""
    given = draft.options.get("levels", {})
    if not isinstance(given, Mapping):
        pairs = (str(item).partition("=") for item in as_list(given))
        given = {column: levels.split(",") for column, _, levels in pairs}
    draft.options["levels"] = {name: labels.texts, **given}


def group_labels(column: Column, values: pd.Series) -> Labels:
    """The engine labels a group by its cell."""
    first = ~values.duplicated().to_numpy()
    texts = [value if isinstance(value, str) else text for value, text in zip(column[first], cells(column[first]))]
    return Labels(pd.Index(values[first]), texts)

"""Turns keyword arguments into the command's flags."""

import numbers
import os
import re
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from .draft import Draft
from .errors import AutoinflError

# What a fit has settled.
MODEL_OPTIONS = {
    "model", "family", "df", "link", "ties", "dispersion", "zero", "seen", "penalty", "estimate", "subset", "weights",
    "frequencies", "levels", "cluster", "time", "var", "cor", "mean", "logpdf", "response", "support", "omega",
    "shared-omega", "predictor", "logsurvival", "logcdf", "latent", "latent-logpdf", "integrate-missing", "param",
    "positive", "bounds", "text-columns", "missing",
}

# How this package speaks to the engine.
OWN_OPTIONS = {"arguments", "messages", "help", "sheet", "separator", "decimal", "encoding", "skip"}


def as_options(keywords: Mapping[str, Any]) -> dict[str, Any]:
    options = {name.replace("_", "-"): value for name, value in keywords.items() if value is not None}
    for flag in sorted(OWN_OPTIONS & options.keys()):
        raise AutoinflError("usage", f"`{flag}` has no meaning for data that are already in Python")
    return options


def as_list(value: Any) -> list[Any]:
    return list(value) if pd.api.types.is_list_like(value) else [value]


def backquoted(name: object) -> str:
    return f"`{name}`"


def as_arguments(options: Mapping[str, Any]) -> list[str]:
    arguments = []
    for flag, value in options.items():
        if isinstance(value, (bool, np.bool_)):
            arguments += [f"--{flag}"] if value else []
        elif isinstance(value, (Mapping, pd.Series)):
            arguments += [f"--{flag}={backquoted(name)}={entry_text(flag, entry)}" for name, entry in value.items()]
        elif value is not None:
            arguments += [f"--{flag}={scalar_text(flag, item)}" for item in as_list(value)]
    return arguments


def entry_text(flag: str, entry: Any) -> str:
    if flag == "levels":
        return ",".join(map(backquoted, as_list(entry)))
    return ":".join(scalar_text(flag, item) for item in as_list(entry))


def scalar_text(flag: str, value: object) -> str:
    if isinstance(value, (str, os.PathLike, numbers.Integral)):
        return str(value)
    if isinstance(value, numbers.Real):
        return repr(float(value)).removesuffix(".0")
    raise AutoinflError("usage", f"`{flag.replace('-', '_')}` takes text or numbers, not {type(value).__name__}")


def in_engine_names(draft: Draft, options: Mapping[str, Any]) -> dict[str, Any]:
    """Puts the engine's names for parameters, terms and columns in the options that name them."""
    to_engine = {name: engine_name for engine_name, name in draft.names.items()}
    renamed = dict(options)
    for flag in options.keys() & {"objective", "overturn"}:
        typed = [scalar_text(flag, item) for item in as_list(options[flag])]
        renamed[flag] = [rename_parameters(text, to_engine) for text in typed]
        draft.typed.update(zip(renamed[flag], typed))
    if "params" in options:
        groups = draft.terms | {name: [engine_name] for name, engine_name in to_engine.items()}
        names = split_names(options["params"], groups)
        renamed["params"] = [text for name in names for text in map(backquoted, groups.get(name, []))]
        renamed["params"] += [name for name in names if name not in groups]
    for flag in options.keys() & {"columns", "without"}:
        renamed[flag] = [draft.perturbed.get(name, name) for name in split_names(options[flag], draft.perturbed)]
    return renamed


def split_names(value: Any, known: Iterable[str]) -> list[str]:
    """Reads a list of names, which may be one string with commas."""
    if isinstance(value, str) and value not in known:
        return [name.strip() for name in value.split(",")]
    return [str(name) for name in as_list(value)]


def rename_parameters(text: str, to_engine: Mapping[str, str]) -> str:
    if text in to_engine:
        return to_engine[text]

    def rename(found: re.Match[str]) -> str:
        name = found[0].strip("`")
        return backquoted(to_engine[name]) if to_engine.get(name, name) != name else found[0]

    # A name between backquotes, or one that is neither a function nor the end of a number.
    return re.sub(r"`[^`]*`|(?<![\w.])[^\W\d][\w.]*(?![\w.]|\s*\()", rename, text)

"""Reads the engine's JSON in the user's names and labels."""

import re
from typing import Any

import pandas as pd

from .draft import Draft
from .engine import Job, as_warnings
from .labels import Labels
from .result import LocalInfluence, short_name

Fields = dict[str, Any]

BY_PARAMETER = ("theta", "se", "shifts", "overturn")
PARAMETER_NAMES = ("objective", "parameter", "held_parameters", "variance_parameters")
MEASURES = ("grad", "c", "b", "fi", "si", "ssi", "hmax")


def read_answer(answer: Fields, draft: Draft, job: Job) -> LocalInfluence:
    if "schemes" not in answer:
        return read_scheme(answer, draft, job, "")
    shared = {key: value for key, value in answer.items() if key != "schemes"}
    schemes = {}
    for own in answer["schemes"]:
        plot_prefix = re.sub("[^A-Za-z0-9]+", "-", own["scheme"]).strip("-") + "-"
        schemes[short_name(own)] = read_scheme(shared | own, draft, job, plot_prefix)
    stacked = pd.concat([one.components.assign(scheme=name) for name, one in schemes.items()])
    components = stacked[["scheme", *stacked.columns.drop("scheme")]]
    return LocalInfluence(fit_fields(shared, draft), components, job, schemes)


def read_scheme(answer: Fields, draft: Draft, job: Job, plot_prefix: str) -> LocalInfluence:
    rest = {key: value for key, value in answer.items() if key != "components"}
    labels = unit_labels(answer, draft)
    return LocalInfluence(fit_fields(rest, draft, labels), component_table(answer, draft, labels), job, {}, plot_prefix)


def fit_fields(answer: Fields, draft: Draft, labels: Labels | None = None) -> Fields:
    fields: Fields = translate("", answer, draft, labels or draft.ids)
    order = [draft.names[name] for name in draft.names if name in answer["theta"]]
    order += [draft.names.get(name, name) for name in answer["theta"] if name not in draft.names]
    for key in ("theta", "se"):
        values = [fields.get(key, {}).get(name) for name in order]
        fields[key] = pd.Series(values, index=order, name=key, dtype=float)
    fields["warnings"] = as_warnings(answer.get("warnings", []))
    fields["notes"] = draft.notes
    return fields


def group_labels(texts: list[str], draft: Draft) -> Labels:
    """Returns the labels of the grouping that these are from."""
    stated = [draft.options.get("unit"), draft.options.get("cluster")]
    wanted = set(texts)
    covering = [name for name, labels in draft.groups.items() if labels.covers(wanted)]
    covering.sort(key=lambda name: (name not in stated, len(draft.groups[name].texts)))
    return draft.groups[covering[0]] if covering else Labels(pd.Index([]))


def unit_labels(scheme: Fields, draft: Draft) -> Labels:
    components = scheme["components"]
    if scheme["unit"] == "row" or "cluster" in components:
        return draft.ids
    groups = group_labels(components["id"], draft)
    if scheme["unit"] != "component":
        return groups
    grouped = scheme.get("clusters") or draft.options.get("unit", "row") != "row"
    return groups if grouped and groups.texts and draft.options.get("unit") != "row" else draft.ids


def translate(key: str, value: Any, draft: Draft, labels: Labels) -> Any:
    """Renames what is known to be a name or a label, and passes all else through."""
    names = draft.names | draft.typed if key in BY_PARAMETER + PARAMETER_NAMES else {}
    if isinstance(value, dict) and key == "overturn":
        return {names.get(name, name): read_overturn(found, draft) for name, found in value.items()}
    if isinstance(value, dict) and key in BY_PARAMETER:
        return {names.get(name, name): item for name, item in value.items()}
    if isinstance(value, dict):
        return {name: translate(name, item, draft, labels) for name, item in value.items()}
    if isinstance(value, list) and value and all(isinstance(item, str) for item in value):
        return translate_texts(key, value, names, draft, labels)
    if isinstance(value, list):
        return [translate(key, item, draft, labels) for item in value]
    return names.get(value, value) if isinstance(value, str) else value


def translate_texts(key: str, texts: list[str], names: dict[str, str], draft: Draft, labels: Labels) -> list[Any]:
    if key == "id":
        return list(labels.restore(texts))
    if key == "cluster":
        return list(group_labels(texts, draft).restore(texts))
    if key == "omega":
        names = {column: variable for variable, column in draft.perturbed.items()}
    return [names.get(text, text) for text in texts]


def read_overturn(found: Fields, draft: Draft) -> Any:
    sets = [found.get("significance") or {}, found.get("sign") or {}]
    texts = [text for removed in sets for text in removed.get("id", [])]
    return translate("", found, draft, draft.ids if found.get("unit") == "row" else group_labels(texts, draft))


def component_table(scheme: Fields, draft: Draft, labels: Labels) -> pd.DataFrame:
    arrays = dict(scheme["components"])
    ids = arrays.pop("id")
    standing = scheme.get("stand_outs", {})
    flagged = set(component_keys(standing.get("id") or [], standing.get("omega")))
    stands_out = [key in flagged for key in component_keys(ids, arrays.get("omega"))]
    for key in arrays.keys() & {"omega", "cluster"}:
        arrays[key] = translate_texts(key, arrays[key], {}, draft, labels)
    table = pd.DataFrame(arrays, index=ids)
    numeric = table.columns.difference(["omega", "cluster"]).intersection(table.select_dtypes("number").columns)
    table = table.astype(dict.fromkeys(numeric, float))
    if scheme["unit"] == "row" and "omega" not in arrays and "top" not in draft.options and not draft.used.all():
        # A row of weight zero is among the model's rows, and has no influence.
        table = table.reindex(labels.texts)
        table.loc[~draft.used, table.columns.intersection(MEASURES)] = 0.0
        stands_out = [(text, "") in flagged for text in labels.texts]
    table["stands_out"] = stands_out
    table.index = labels.restore(list(table.index))
    return table


def component_keys(ids: list[str], omegas: list[str] | None) -> list[tuple[str, str]]:
    return list(zip(ids, omegas or [""] * len(ids)))

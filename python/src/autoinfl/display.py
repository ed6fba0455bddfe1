"""Shows a result in a terminal or a notebook. The user's text stays text in both."""

import html
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from .errors import printable

Fields = dict[str, Any]
Block: TypeAlias = str | pd.DataFrame

ROWS_SHOWN = 5
LABELS_SHOWN = 12


class Text(str):
    """Text that a prompt or a notebook shows as it is laid out."""

    def __repr__(self) -> str:
        return str(self)


def leading_measure(scheme: Fields, components: pd.DataFrame) -> str:
    rescaled = "fi" if scheme.get("first_order") else "si"
    return rescaled if rescaled in components else "c"


def listed(labels: list[Any]) -> str:
    shown = ", ".join(map(str, labels[:LABELS_SHOWN]))
    return shown if len(labels) <= LABELS_SHOWN else f"{shown} and {len(labels) - LABELS_SHOWN} more"


def describe(fit: Fields, schemes: list[tuple[Fields, pd.DataFrame]]) -> list[Block]:
    blocks: list[Block] = [
        f"Local influence for {fit['model']}",
        f"{fit['family']}; {fit['n']} rows; log-likelihood {fit['loglik']:.6g}",
    ]
    for name, found in fit.get("overturn", {}).items():
        blocks += [overturn_sentence(name, change, found) for change in ("significance", "sign")]
    for scheme, components in schemes:
        blocks += describe_scheme(scheme, components)
    blocks += [f"Note: {note}" for note in fit["notes"]]
    blocks += [f"Warning: {warning}" for warning in fit["warnings"]]
    return blocks


def overturn_sentence(name: str, change: str, found: Fields) -> str:
    removed = found.get(change)
    if not removed:
        return f"No set of {found['unit']}s was found whose removal changes the {change} of {name}."
    return (
        f"The {change} of {name} changes without {removed['count']} of {found['units']} {found['unit']}s"
        f"{', the fewest possible' if removed['proven'] else ''}: {listed(removed['id'])}."
    )


def headline_sentences(refit: Fields, unit: str) -> list[str]:
    labels = refit.get("id", [])
    units = f"{unit}{'s' if len(labels) > 1 else ''} {listed(labels)}"
    if refit.get("failure"):
        return [f"Without {units}, the model cannot be fitted: {refit['failure']}"]
    signed = refit.get("shifts") or {}
    shifts: dict[str, float] = {name: abs(shift) for name, shift in signed.items() if shift is not None}
    if not shifts:
        return []
    name = max(shifts, key=lambda name: shifts[name])
    return [f"Without {units}, {name} moves most: by {shifts[name]:.1f} standard errors."]


def describe_scheme(scheme: Fields, components: pd.DataFrame) -> list[Block]:
    verdict = scheme["geometry"]["verdict"]
    blocks: list[Block] = [f"Scheme: {scheme['scheme']}; verdict: {verdict}; objective: {scheme['objective']}"]
    blocks += headline_sentences(scheme.get("headline") or {}, scheme["unit"])
    standing = scheme.get("stand_outs", {})
    if standing.get("id"):
        blocks.append(f"Standing out by {standing['measure']}: {listed(list(dict.fromkeys(standing['id'])))}")
    measures = ["fi", "grad", "c"] if scheme.get("first_order") else ["si", "ssi", "c", "b", "hmax"]
    shown = [name for name in ["omega", "cluster", *measures, "p", "p_adjusted"] if name in components]
    order = np.argsort(-components[leading_measure(scheme, components)].abs().to_numpy(), kind="stable")
    leaders = components.iloc[order[:ROWS_SHOWN]][shown]
    return [*blocks, f"The top {len(leaders)} of {scheme['component_count']} {scheme['unit']}s:", leaders]


def number(value: float) -> str:
    return f"{value:.3g}"


def as_text(blocks: list[Block]) -> str:
    lines = (block if isinstance(block, str) else block.to_string(float_format=number) for block in blocks)
    return printable("\n".join(lines))


def as_html(blocks: list[Block]) -> str:
    title, *rest = [
        f"<p>{html.escape(block)}</p>" if isinstance(block, str) else block.to_html(float_format=number, border=0)
        for block in blocks
    ]
    # The classes keep MathJax from typesetting a label with dollar signs.
    heading = f'<div style="font-weight: bold">{title}</div>'
    return f'<div class="tex2jax_ignore mathjax_ignore">{heading}{"".join(rest)}</div>'

"""Passes a model's design matrix to the engine, column by column, under statsmodels' names."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..draft import Draft
from ..labels import distinct, plain_text
from ..table import Floats, floats
from .covariates import design_info, perturbed_columns
from .target import Predictor

INTERCEPT = "(Intercept)"

LONGEST_FORMULA = 60_000  # the engine takes 100,000 characters

OWN_PARAMETERS = ["dispersion", "sigma"]
TAKEN = [*OWN_PARAMETERS, INTERCEPT]


def coefficient_names(model: Any) -> list[str]:
    """The names of the columns. Some models append those of other parameters to them."""
    return [str(name) for name in model.exog_names[:model.exog.shape[1]]]


def linear_offset(model: Any) -> Floats:
    """A model holds the logarithm of its exposure."""
    parts = [getattr(model, name, None) for name in ("offset", "exposure")]
    return floats(sum((floats(part).ravel() for part in parts if part is not None), np.zeros(len(model.exog))))


def named(text: str, name: str) -> str:
    return text if text == name else f'named({text}, "{name}")'


@dataclass(frozen=True)
class Design:
    x: Floats
    offset: Floats
    names: list[str]  # statsmodels'
    shown: list[str]  # the engine's
    texts: list[str]  # each column as the engine's formula has it
    terms: dict[str, slice]
    right_side: str

    def predictor(self, draft: Draft, estimates: Any, engine_prefix: str = "", prefix: str = "") -> Predictor:
        """Declares a coefficient for each column."""
        parameters = [engine_prefix + name for name in self.shown]
        draft.names.update(zip(parameters, (prefix + name for name in distinct(self.names))))
        if not prefix:  # the engine's own parameter yields its name to the user's column
            draft.names.update({own: f"{own} #2" for own in OWN_PARAMETERS if own in self.names})
        for term, columns in self.terms.items():
            draft.terms.setdefault(term, []).extend(parameters[columns])
        return Predictor(self.x, parameters, floats(estimates))


def add_design(draft: Draft, model: Any, offset: Floats | None = None) -> Design:
    x = np.asarray(model.exog, dtype=np.float64)
    offset = linear_offset(model) if offset is None else offset
    names = coefficient_names(model)
    shown = distinct(TAKEN + [plain_text(name) or "x" for name in names])[len(TAKEN):]
    if sum(2 * len(name) + 15 for name in shown) > LONGEST_FORMULA:
        shown = [f"b{j + 1}" for j in range(len(names))]
    texts = perturbed_columns(draft, model, x)
    ones = [j for j in np.flatnonzero((x == 1).all(axis=0)) if j not in texts and names[j] not in draft.asked]
    for j in ones[:1]:
        texts[j], shown[j] = "1", INTERCEPT
    for j, name in enumerate(names):
        if j not in texts:
            asked = name in draft.asked and name not in draft.perturbed
            texts[j] = draft.add_perturbed(name, x[:, j]) if asked else draft.add_numbers(shown[j], x[:, j])
    parts = ["1" if ones else "0"] + [named(texts[j], name) for j, name in enumerate(shown) if name != INTERCEPT]
    if offset.any():
        parts.append(f"offset({draft.add_numbers('offset', offset)})")
    info = design_info(model)
    terms = dict(info.term_name_slices) if info is not None else {}
    terms |= {name: slice(j, j + 1) for j, name in enumerate(names)}
    return Design(x, offset, names, shown, [texts[j] for j in range(len(names))], terms, " + ".join(parts))

"""Translates what statsmodels has fitted into a model for the engine."""

from collections.abc import Callable
from typing import Any

import statsmodels.api as sm
from statsmodels.discrete.discrete_model import NegativeBinomialP

from ..draft import Draft
from ..errors import AutoinflError, refuse
from ..options import MODEL_OPTIONS, in_engine_names, split_names
from ..rows import Rows
from . import discrete, mixed, regression, survival
from .design import coefficient_names
from .target import Expectation

# By a model's own class alone, since a subclass, such as GEE or GLMGam, is another model.
TRANSLATORS: dict[type, Callable[[Draft, Any], Expectation]] = {
    sm.OLS: regression.least_squares,
    sm.WLS: regression.least_squares,
    sm.GLM: regression.glm,
    sm.Logit: discrete.binary,
    sm.Probit: discrete.binary,
    sm.Poisson: discrete.poisson,
    sm.NegativeBinomial: discrete.negative_binomial,
    NegativeBinomialP: discrete.negative_binomial,
    sm.MNLogit: discrete.multinomial,
    sm.MixedLM: mixed.linear_mixed,
    sm.PHReg: survival.cox,
}

LONGEST_LABEL = 300


def plan_fit(fit: Any, options: dict[str, Any]) -> tuple[Draft, Expectation]:
    results = getattr(fit, "_results", fit)  # without the wrapper, its numbers are plain arrays
    check_fit(results)
    for flag in sorted(MODEL_OPTIONS & options.keys()):
        name = flag.replace("-", "_")
        raise AutoinflError("usage", f"`{name}` is part of the model, which the fit settles; refit, or give a formula")
    model = results.model
    rows = Rows.of_model(model)
    known = [*coefficient_names(model), *getattr(rows.data, "columns", [])]
    draft = Draft(rows, split_names(options.get("columns", []), known))
    expectation = TRANSLATORS[type(model)](draft, results)
    for name in draft.asked:
        if name not in draft.perturbed:
            raise AutoinflError("usage", f"`columns` names {name!r}, which is no variable or column of the model")
    if getattr(results, "cov_type", "nonrobust") != "nonrobust" or type(model) is sm.PHReg and model.groups is not None:
        draft.note(
            "robust-variance",
            "The robust covariance is not used: standard errors are the model's own. "
            "To perturb a cluster's rows together, give `unit`.",
        )
    draft.options |= {"label": label(model)} | in_engine_names(draft, options)
    if "unit" in options:
        draft.set_unit(options["unit"])
    draft.set_ids(options.get("id"))
    return draft, expectation


def check_fit(results: Any) -> None:
    kind = type(results).__name__
    if type(results) in TRANSLATORS:
        raise AutoinflError("usage", f"this {kind} model has not been fitted; give what its fit() returns")
    model = getattr(results, "model", results)
    if type(model) not in TRANSLATORS:
        known = ", ".join(model_class.__name__ for model_class in TRANSLATORS)
        refuse(f"{type(model).__name__}. It takes a formula and a DataFrame, or the results of {known}")
    if kind.startswith(("L1", "Regularized")) or getattr(results, "regularized", False):
        refuse("the results of fit_regularized, which do not maximise the likelihood")
    if getattr(results, "constraints", None) is not None:
        refuse("the results of fit_constrained; state the smaller model itself")
    if model.endog is None:
        raise AutoinflError("no-data", "the fit no longer holds its data, as after remove_data(); fit it again")
    if model.exog is None:
        refuse("a model without exog")


def label(model: Any) -> str:
    formula = getattr(model, "formula", None)
    if not isinstance(formula, str):
        formula = f"{model.endog_names} ~ {' + '.join(coefficient_names(model))}"
    text = f"{type(model).__name__}: {' '.join(formula.split())}"
    return text if len(text) <= LONGEST_LABEL else text[:LONGEST_LABEL] + "…"

"""Logit, Probit, Poisson, NegativeBinomial and MNLogit."""

import inspect
from typing import Any

import numpy as np
import pandas as pd
import statsmodels.api as sm

from ..draft import Draft
from ..errors import refuse
from ..labels import Labels
from ..table import floats
from .design import add_design
from .regression import add_response, counts, state
from .target import LOOSE, TIGHT, Expectation, Target, settled


def slack(results: Any) -> float:
    return TIGHT if getattr(results, "mle_settings", {}).get("optimizer") == "newton" else LOOSE


def one_predictor(draft: Draft, results: Any, others: dict[str, float]) -> Expectation:
    model = results.model
    # Before statsmodels 0.14, Logit and Probit keep an offset and do not use it.
    uses_offset = "offset" in inspect.signature(model.predict).parameters
    design = add_design(draft, model, None if uses_offset else np.zeros(len(model.exog)))
    state(draft, add_response(draft, model, counts(floats(model.endog))), design)
    predictor = design.predictor(draft, results.params[:design.x.shape[1]])
    draft.names.update(dict.fromkeys(others, "alpha" if "alpha" not in design.names else "dispersion"))
    return settled(Target(float(results.llf), [predictor], slack(results), others))


def binary(draft: Draft, results: Any) -> Expectation:
    if not np.isin(results.model.endog, (0, 1)).all():
        refuse("a fractional response, as it has no likelihood; use a binomial GLM with the numbers of trials")
    draft.options |= {"family": "binomial", "link": "probit" if type(results.model) is sm.Probit else "logit"}
    return one_predictor(draft, results, {})


def poisson(draft: Draft, results: Any) -> Expectation:
    draft.options["family"] = "poisson"
    return one_predictor(draft, results, {})


def negative_binomial(draft: Draft, results: Any) -> Expectation:
    """The variance is μ + αμᵖ, so the engine's dispersion, 1/size, is αμᵖ⁻²."""
    model = results.model
    draft.options["family"] = "negative-binomial"
    method = getattr(model, "loglike_method", None)
    if method == "geometric":
        draft.options["var"] = 1
        return one_predictor(draft, results, {})
    power = {"nb1": 1, "nb2": 2}[method] if method else model.parameterization
    alpha = float(results.params[-1])
    if power == 2:
        return one_predictor(draft, results, {"dispersion": alpha})
    name = "alpha" if "alpha" not in model.exog_names[:-1] else "nb.alpha"
    draft.options |= {"var": f"{name}*mu^({power - 2})", "param": {name: max(alpha, 1e-3)}, "positive": name}
    return one_predictor(draft, results, {name: alpha})


def multinomial(draft: Draft, results: Any) -> Expectation:
    model = results.model
    indicators = floats(model.wendog)
    if not np.isin(indicators, (0, 1)).all() or (indicators.sum(axis=1) != 1).any():
        refuse("an MNLogit response that is not one category in each row, as where it is missing")
    levels = Labels(pd.Index([model._ynames_map[j] for j in range(model.J)]))
    for level in levels.values[indicators.sum(axis=0) == 0]:
        refuse(f"an MNLogit response with the empty level {level}, which has no finite estimates")
    design = add_design(draft, model)
    response = draft.add_column(model.endog_names, levels.column(indicators.argmax(axis=1)))
    state(draft, response, design)
    draft.options |= {"family": "multinomial", "levels": {response: levels.texts}}
    estimates = floats(results.params).reshape(model.K, -1, order="F")
    predictors = [
        design.predictor(draft, estimates[:, j - 1], f"{levels.texts[j]}:", f"{levels.values[j]}:")
        for j in range(1, model.J)
    ]
    return settled(Target(float(results.llf), predictors, slack(results)))

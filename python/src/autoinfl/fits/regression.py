"""OLS, WLS and GLM."""

from typing import Any

import numpy as np
from scipy import optimize, stats

from ..draft import Draft
from ..errors import refuse
from ..table import Floats, floats
from .design import Design, add_design, linear_offset
from .families import family_options
from .target import LOOSE, TIGHT, Expectation, Target, settled


def add_response(draft: Draft, model: Any, values: Any) -> str:
    return draft.add_numbers(model.endog_names if isinstance(model.endog_names, str) else "y", values)


def state(draft: Draft, response: str, design: Design, *terms: str) -> None:
    draft.options["model"] = f"{response} ~ {' + '.join([design.right_side, *terms])}"


def whole(values: Floats) -> bool:
    """Allows for a ratio that was kept in single precision and is multiplied out again."""
    return bool((np.abs(values - np.round(values)) <= np.minimum(2e-7 * np.abs(values), 1e-3)).all())


def least_squares(draft: Draft, results: Any) -> Expectation:
    model = results.model
    if np.ndim(model.endog) > 1:
        refuse("a response of several columns")
    design = add_design(draft, model, np.zeros(len(model.exog)))  # fit() does not use an offset
    state(draft, add_response(draft, model, model.endog), design)
    weights = np.broadcast_to(floats(model.weights), draft.used.shape)
    draft.add_weights("weights", weights)
    # The fit's own llf is not finite where a weight is zero.
    residuals = (floats(model.endog) - design.x @ results.params)[draft.used]
    weights = weights[draft.used]
    variance = np.mean(weights * residuals**2)
    with np.errstate(divide="ignore"):  # the engine says what is wrong with a perfect fit
        loglik = np.sum(np.log(weights / (2 * np.pi * variance)) - 1) / 2
    return settled(Target(loglik, [design.predictor(draft, results.params)]))


def glm(draft: Draft, results: Any) -> Expectation:
    model = results.model
    draft.options |= family_options(model.family)
    family = draft.options["family"]
    offset = linear_offset(model)
    mu = floats(model.family.link.inverse(floats(model.exog) @ results.params + offset))
    if family in ("binomial", "poisson", "negative-binomial") and results.scale != 1:
        refuse(f"a {family} GLM with a scale other than 1, which has no likelihood")
    if family == "poisson" and is_rate(model):
        if draft.options["link"] != "log":
            refuse("Poisson rates with a link other than the log")
        offset = offset + np.log(np.where(model.var_weights > 0, model.var_weights, 1))
    design = add_design(draft, model, offset)
    discrete = {"binomial": add_binomial, "poisson": add_counts, "negative-binomial": add_counts}
    response, loglik = discrete.get(family, add_dispersed)(draft, results, mu)
    state(draft, response, design)
    slack = TIGHT if getattr(results, "method", "IRLS") in ("IRLS", "newton") else LOOSE
    return settled(Target(loglik, [design.predictor(draft, results.params)], slack))


def is_rate(model: Any) -> bool:
    """Whether the response is a count divided by its var_weights."""
    return not whole(floats(model.endog)) and whole(floats(model.endog * model.var_weights))


def note_counts(draft: Draft, what: str) -> None:
    draft.note(
        "weights",
        f"The var_weights are taken as {what}. The log-likelihood is that of the counts, "
        "and differs from statsmodels' llf by a constant.",
    )


def weighted_sum(draft: Draft, frequencies: Floats, logliks: Floats) -> float:
    draft.add_weights("frequencies", frequencies)
    return float(frequencies[draft.used] @ logliks[draft.used])


def add_counts(draft: Draft, results: Any, mu: Floats) -> tuple[str, float]:
    model = results.model
    y, frequencies = floats(model.endog), floats(model.freq_weights * model.var_weights)
    if draft.options["family"] == "poisson" and is_rate(model):
        y, mu = y * model.var_weights, mu * model.var_weights
        frequencies = floats(model.freq_weights * (model.var_weights > 0))
        note_counts(draft, "the exposures of rates")
    y = counts(y)
    if "var" in draft.options:
        logliks = stats.nbinom.logpmf(y, 1 / model.family.alpha, 1 / (1 + model.family.alpha * mu))
    else:
        logliks = stats.poisson.logpmf(y, mu)
    return add_response(draft, model, y), weighted_sum(draft, frequencies, logliks)


def counts(y: Floats) -> Floats:
    if not whole(y):
        refuse("a count response that is not in whole numbers, as it has no likelihood")
    return np.round(y)


def add_binomial(draft: Draft, results: Any, mu: Floats) -> tuple[str, float]:
    model = results.model
    trials, frequencies = floats(model.n_trials), floats(model.freq_weights * model.var_weights)
    if not whole(model.endog * trials):
        trials, frequencies = trials * model.var_weights, floats(model.freq_weights)
        note_counts(draft, "the trials of proportions")
    if not whole(model.endog * trials) or not whole(trials):
        refuse("proportions without whole numbers of successes and trials (var_weights), as they have no likelihood")
    successes, trials = np.round(model.endog * trials), np.round(trials)
    draft.used &= trials > 0
    loglik = weighted_sum(draft, frequencies, stats.binom.logpmf(successes, trials, mu))
    if (trials == 1).all():
        return add_response(draft, model, successes), loglik
    pair = draft.add_numbers("successes", successes), draft.add_numbers("failures", trials - successes)
    return f"cbind({', '.join(pair)})", loglik


def add_dispersed(draft: Draft, results: Any, mu: Floats) -> tuple[str, float]:
    model = results.model
    draft.add_weights("weights", model.var_weights)
    draft.add_weights("frequencies", model.freq_weights)
    response = add_response(draft, model, model.endog)
    y, mu = floats(model.endog)[draft.used], mu[draft.used]
    weights, frequencies = floats(model.var_weights)[draft.used], floats(model.freq_weights)[draft.used]

    def loglik(log_scale: float) -> float:
        return float(model.family.loglike(y, mu, weights, frequencies, np.exp(log_scale)))

    if isinstance(model.scaletype, float) and model.scaletype == results.scale:
        draft.options["var"] = model.scaletype
        return response, loglik(np.log(model.scaletype))
    if draft.options["family"] != "gaussian" or draft.options["link"] != "identity":
        draft.note(
            "dispersion",
            "statsmodels' scale is a moment estimate. The engine's dispersion is by maximum likelihood, so its "
            "standard errors and log-likelihood differ from statsmodels'; the coefficients do not.",
        )
    # The mean deviance is the maximum for two of the families, and near it for the gamma.
    start = np.log(max(model.family.deviance(y, mu, weights, frequencies) / frequencies.sum(), np.finfo(float).tiny))
    best = optimize.minimize_scalar(
        lambda step: -loglik(start + step), bounds=(-3, 3), method="bounded", options={"xatol": 1e-9}
    )
    return response, float(-best.fun)

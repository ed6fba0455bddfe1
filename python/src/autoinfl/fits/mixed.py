"""MixedLM."""

import copy
import re
import warnings
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse
from statsmodels.regression.mixed_linear_model import MixedLMParams

from ..draft import Draft
from ..errors import refuse
from ..labels import distinct, plain_text
from ..table import Floats, floats
from .design import INTERCEPT, Design, add_design, named
from .regression import add_response, state
from .target import LOOSE, Answer, Expectation, Target, differs, settled


@dataclass(frozen=True)
class Effect:
    group: str  # its column
    text: str
    name: str  # the engine's
    size: float  # the root mean square of its values

    def parameter(self, answer: Answer, kind: str, *others: "Effect") -> float:
        """Returns its standard deviation, or its correlation with an earlier effect, or 0 if there is none."""
        names = [effect.name.replace(INTERCEPT, "Intercept") for effect in (*others, self)]
        # The engine puts an intercept first, and names the group only if there are several.
        endings = ".".join(names), ".".join(reversed(names))
        spellings = [f"{kind}.{group}{ending}" for group in (self.group + ".", "") for ending in endings]
        return float(next((answer["theta"][name] for name in spellings if name in answer["theta"]), 0))


def linear_mixed(draft: Draft, results: Any) -> Expectation:
    model = results.model
    if model.fe_pen is not None or results.cov_pen is not None:
        refuse("a MixedLM fit with fe_pen or cov_pen")
    design = add_design(draft, model)
    by_row = {row: label for label, rows in model.row_indices.items() for row in rows}
    labels = [by_row[row] for row in range(len(model.endog))]
    group = draft.add_group(group_name(draft, labels), labels)
    names = distinct(plain_text(name) for name in [*effect_names(model), *model.exog_vc.names])
    effects = [add_effect(draft, design, group, names[j], floats(model.exog_re)[:, j]) for j in range(model.k_re)]
    components = [add_component(draft, design, model, group, k, names[model.k_re + k]) for k in range(model.k_vc)]
    blocks = [[effects[j] for j in block] for block in correlated_blocks(results)] + [[one] for one in components]
    state(draft, add_response(draft, model, model.endog), design, *map(random_term, blocks))
    predictor = design.predictor(draft, results.fe_params)
    # A model remembers only how it was last fitted.
    full = copy.copy(model)
    full.reml, full.cov_pen = False, None
    if not results.reml:
        return settled(Target(profile(full, results.params_object)[0], [predictor], LOOSE))
    draft.note("reml", "The REML fit was refitted by maximum likelihood, which local influence is defined for.")

    def at_the_engines_variances(answer: Answer) -> Target:
        """statsmodels' likelihood must be the engine's there, and no higher at the REML estimates."""
        at_reml = profile(full, results.params_object)[0]
        if np.isfinite(at_reml) and at_reml > answer["loglik"] + LOOSE:
            differs(f"its log-likelihood is {answer['loglik']:.10g}, and the REML estimates give {at_reml:.10g}")
        loglik, coefficients = profile(full, engine_variances(answer, effects, components))
        return Target(loglik, [replace(predictor, estimates=coefficients)])

    return at_the_engines_variances


def profile(model: Any, variances: Any) -> tuple[float, Floats]:
    """Returns statsmodels' log-likelihood and coefficients at some variances, which are relative to the residual's."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of a covariance that is nearly singular
        coefficients = model.get_fe_params(variances.cov_re, variances.vcomp, tol=0)[0]
        params = MixedLMParams.from_components(coefficients, variances.cov_re, vcomp=variances.vcomp)
        return float(model.loglike(params, profile_fe=False)), floats(coefficients)


def engine_variances(answer: Answer, effects: list[Effect], components: list[Effect]) -> Any:
    sigma = answer["theta"]["sigma"]
    deviations = floats([effect.parameter(answer, "sd") for effect in effects + components]) / sigma
    covariance = np.diag(deviations**2)
    for i, effect in enumerate(effects):
        for j in range(i):
            correlation = effect.parameter(answer, "cor", effects[j])
            covariance[i, j] = covariance[j, i] = correlation * deviations[i] * deviations[j]
    # statsmodels inverts the covariance, so one on the boundary moves just inside.
    covariance += np.diag(1e-9 * (deviations**2 + floats([effect.size**-2 for effect in effects + components]) / 1000))
    k = len(effects)
    return MixedLMParams.from_components(np.zeros(0), covariance[:k, :k], vcomp=np.diag(covariance)[k:])


def effect_names(model: Any) -> list[str]:
    names = [str(name) for name in model.data.exog_re_names or []]
    return names if len(names) == model.k_re else [f"x_re{j + 1}" for j in range(model.k_re)]


def group_name(draft: Draft, labels: list[Any]) -> str | None:
    """The model does not keep the name of its groups, so it is looked for among the data's columns."""
    data = draft.rows.data
    if not hasattr(data, "columns") or len(data) != len(draft.rows.kept):
        return None
    wanted = pd.Index(labels)
    for name, values in data.items():
        if pd.Index(values[draft.rows.kept]).equals(wanted):
            return str(name)
    return None


def add_effect(draft: Draft, design: Design, group: str, name: str, values: Floats) -> Effect:
    """A random slope in a perturbed variable moves as the fixed column with its values does."""
    size = float(np.sqrt(np.mean(values**2)))
    if (values == 1).all():
        return Effect(group, "1", INTERCEPT, size)
    same = np.flatnonzero((design.x == values[:, None]).all(axis=0))
    if len(same) > 0:
        text = design.texts[same[0]]
    elif name in draft.asked:
        text = draft.add_perturbed(name, values)
    elif set(re.findall(r"\w+", name)) & set(draft.asked):
        refuse(f"a perturbation inside the random effect {name}, which is not among the fixed ones")
    else:
        text = draft.add_numbers(name, values)
    return Effect(group, named(text, name), name, size)


def add_component(draft: Draft, design: Design, model: Any, group: str, k: int, name: str) -> Effect:
    """A variance component has independent effects within each group. They make a finer grouping."""
    values = np.zeros(len(model.endog))
    matrices = [sparse.csr_matrix(matrix) for matrix in model.exog_vc.mats[k]]
    for label, matrix in zip(model.group_labels, matrices):
        if ((matrix != 0).sum(axis=1) > 1).any():
            refuse(f'the variance component {name}, in which a row has several effects; write it as "0 + C(...)"')
        values[model.row_indices[label]] = np.ravel(matrix.sum(axis=1))
    if any(matrix.shape[1] > 1 for matrix in matrices):
        group = draft.add_group(name, component_levels(model, k, matrices))
    return add_effect(draft, design, group, name, values)


def component_levels(model: Any, k: int, matrices: list[Any]) -> Any:
    levels = np.empty(len(model.endog), dtype=object)
    for label, matrix, names in zip(model.group_labels, matrices, model.exog_vc.colnames[k]):
        prefix = f"{label}:" if model.n_groups > 1 else ""
        texts = distinct(prefix + re.sub(r"^C\(.*\)\[(.*)\]$", r"\1", str(name)) for name in names)
        levels[model.row_indices[label]] = [texts[j] for j in np.ravel(abs(matrix).argmax(axis=1))]
    return levels


def correlated_blocks(results: Any) -> list[list[int]]:
    """Reads `free`, which may hold covariances at zero."""
    k, free = results.model.k_re, results.freepat
    if free is None:
        return [list(range(k))] if k > 0 else []
    pattern = (floats(free.cov_re) + floats(free.cov_re).T) != 0
    blocks = {tuple(np.flatnonzero(row)) for row in pattern}
    separate = sum(map(len, blocks)) == k and pattern.diagonal().all()
    held_at_zero = np.allclose(floats(results.cov_re)[~pattern], 0)
    if not (separate and held_at_zero and np.all(free.fe_params) and np.all(free.vcomp)):
        refuse("a MixedLM fit in which `free` does more than make blocks of random effects independent")
    return sorted(map(list, blocks))


def random_term(block: list[Effect]) -> str:
    slopes = [effect.text for effect in block if effect.name != INTERCEPT]
    return f"({' + '.join(['1' if len(slopes) < len(block) else '0', *slopes])} | {block[0].group})"

"""The one function that analyses a model."""

import json
from typing import Any

import pandas as pd

from .engine import Job, find_engine
from .errors import AutoinflError, warn
from .options import as_arguments, as_options
from .outputs import OUTPUT_OPTIONS, deliver, staging_arguments, workspace
from .reading import read_answer
from .result import LocalInfluence
from .statement import plan_statement


def local_influence(
    fit: Any = None,
    data: pd.DataFrame | None = None,
    *,
    scheme: str | list[str] | None = None,
    objective: str | None = None,
    **options: Any,
) -> LocalInfluence:
    """Measures how much a model's conclusions hang on each row, cluster or assumption.

    Parameters
    ----------
    fit
        What `fit()` returned for statsmodels' OLS, WLS, GLM, Logit, Probit, Poisson, NegativeBinomial, MNLogit,
        MixedLM or PHReg. Or, with `data`, a formula or a log-density as text.
    data
        The table of a formula or a log-density.
    scheme
        What to perturb, or a list of schemes; "case-weight" by default.
    objective
        What influence is measured on: "ld" (the default), "neg-rss", "loglik-ratio", or an expression in the
        parameters.
    **options
        Any flag of `autoinfl analyze`, with underscores for hyphens: `confirm=3`, `calibrate=999`, `rescale=True`,
        `columns=["x"]`, `unit="site"`, `overturn="x"`, `html="report.html"`. A dict stands for NAME=VALUE.

    Raises
    ------
    AutoinflError
        If the model cannot be taken or analysed, or the engine's fit is not that of statsmodels. See its `code`.

    Examples
    --------
    >>> import statsmodels.api as sm
    >>> stackloss = sm.datasets.stackloss.load_pandas()
    >>> results = sm.OLS(stackloss.endog, sm.add_constant(stackloss.exog)).fit()
    >>> int(local_influence(results).components["si"].idxmax())
    20
    """
    flags = as_options({"scheme": scheme, "objective": objective, **options})
    outputs = {flag: flags.pop(flag) for flag in OUTPUT_OPTIONS if flag in flags}
    staging = staging_arguments(outputs)
    find_engine()
    if fit is None or isinstance(fit, str):
        draft, target = plan_statement(fit, data, flags), None
    elif data is not None:
        raise AutoinflError("usage", "a fit holds its own data; give other arguments by name, as scheme=\"variance\"")
    else:
        from .fits import plan_fit  # statsmodels is slow to import
        draft, target = plan_fit(fit, flags)
    job = Job(draft.columns, as_arguments(draft.options))
    with workspace() as directory:
        answer = json.loads(job.run(["--format=json", *staging], directory))
        if target is not None:
            target(answer).compare(draft, answer)
        for note in draft.notes:
            warn(note)
        deliver(outputs, job, directory)
    return read_answer(answer, draft, job)

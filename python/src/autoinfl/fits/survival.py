"""PHReg."""

import dataclasses
from typing import Any

import numpy as np

from ..draft import Draft
from ..table import Floats, floats
from .design import add_design
from .regression import add_response, state
from .target import LOOSE, Expectation, Target, settled


def cox(draft: Draft, results: Any) -> Expectation:
    model = results.model
    design = add_design(draft, model)
    times = floats(model.endog)
    arguments = [add_response(draft, model, times), draft.add_numbers("status", floats(model.status) == 1) + " == 1"]
    if model.entry is not None:
        arguments.insert(0, draft.add_numbers("entry", open_entry(floats(model.entry), times)))
    strata = []
    if model.strata is not None:
        strata = [f"strata({draft.add_group('stratum', model.strata)})"]
    state(draft, f"Surv({', '.join(arguments)})", design, *strata)
    draft.options |= {"family": "cox", "ties": model.ties}
    predictor = dataclasses.replace(design.predictor(draft, results.params), free_constant=True)
    return settled(Target(float(model.loglike(results.params)), [predictor], LOOSE))


def open_entry(entry: Floats, times: Floats) -> Floats:
    """statsmodels has a subject at risk at the time of entry, and the engine only after it.

    An entry at someone's time therefore moves half-way back to the time before, which gives the same risk sets.
    """
    known = np.unique(times)
    before = np.concatenate([[known[0] - 1], known])[np.searchsorted(known, entry)]
    return np.where(np.isin(entry, known), (entry + before) / 2, entry)

"""Compares the engine's fit with that of statsmodels."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NoReturn

import numpy as np

from ..draft import Draft
from ..errors import AutoinflError
from ..table import Floats

Answer = dict[str, Any]

# How far below the maximum log-likelihood an optimiser may stop: Newton's method, and a general-purpose one.
TIGHT = 1e-4
LOOSE = 0.01

# In standard errors.
LARGEST_SHIFT = 0.2
NOTABLE_SHIFT = 0.02


@dataclass(frozen=True)
class Predictor:
    """The columns of a linear predictor, with the engine's name and statsmodels' estimate for each."""

    x: Floats
    names: list[str]
    estimates: Floats
    free_constant: bool = False  # whether adding a constant to it changes nothing

    def expected(self, answer: Answer, draft: Draft) -> dict[str, float]:
        """statsmodels spreads an effect over collinear columns. The engine gives it to the first of them."""
        kept = np.array([name in answer["theta"] for name in self.names], dtype=bool)
        estimates = self.estimates[kept]
        if not kept.all():
            x = self.x[draft.used]
            basis = np.column_stack([x[:, kept], np.ones((len(x), int(self.free_constant)))])
            sizes = np.linalg.norm(basis, axis=0)
            shares = np.linalg.lstsq(basis / sizes, x[:, ~kept] @ self.estimates[~kept], rcond=None)[0] / sizes
            estimates = estimates + shares[:len(estimates)]
        return dict(zip((name for name in self.names if name in answer["theta"]), estimates))


@dataclass(frozen=True)
class Target:
    """What statsmodels says that the engine should find."""

    loglik: float
    predictors: list[Predictor]
    slack: float = TIGHT
    others: dict[str, float] = field(default_factory=dict)  # estimates outside the predictors

    def compare(self, draft: Draft, answer: Answer) -> None:
        if answer["n"] != draft.used.sum():
            differs(f"it used {answer['n']} rows, not {draft.used.sum()}")
        lost = [draft.names[name] for part in self.predictors for name in part.names if name not in answer["theta"]]
        gain = answer["loglik"] - self.loglik
        rounding = 1e-4 + 1e-9 * abs(answer["loglik"])
        logliks = f"the engine's log-likelihood is {answer['loglik']:.10g} and statsmodels' is {self.loglik:.10g}"
        if gain < -rounding and lost:
            differs(f"{logliks}. It left out {', '.join(lost)} as all but collinear; centre or scale the columns")
        if gain < -rounding:
            differs(f"{logliks}. The data may have changed since the fit, or the likelihood may have several maxima")
        if not gain <= self.slack + rounding:
            differs(
                f"{logliks}. statsmodels may not have converged (try another `method`, a higher `maxiter`, or "
                "centred and scaled columns), or the data may have changed since the fit"
            )
        largest = self.largest_shift(draft, answer)
        if lost:
            draft.note(
                "collinear",
                f"The columns are collinear. statsmodels spreads the effect over them, and the engine leaves out "
                f"{', '.join(lost)}: the fitted values are the same, and some coefficients are not.",
            )
        if gain > 10 * rounding or largest > NOTABLE_SHIFT:
            draft.note(
                "short-of-maximum",
                f"statsmodels stopped short of the maximum: {logliks}; "
                f"estimates differ by up to {largest:.2g} standard errors.",
            )

    def largest_shift(self, draft: Draft, answer: Answer) -> float:
        expected = dict(self.others)
        for predictor in self.predictors:
            expected |= predictor.expected(answer, draft)
        largest = 0.0
        for name, value in expected.items():
            if name in answer.get("held_parameters", []):
                continue
            found = answer["theta"][name]
            shift = abs(found - value) / max(answer["se"][name] + 1e-7 * abs(value), np.finfo(float).tiny)
            if not shift <= LARGEST_SHIFT:
                differs(f"{draft.names[name]} is {found:.8g}, and {value:.8g} in statsmodels")
            largest = max(largest, shift)
        return largest


# A target may depend on the engine's answer, where statsmodels has not itself found the maximum.
Expectation = Callable[[Answer], Target]


def settled(target: Target) -> Expectation:
    return lambda answer: target


def differs(reason: str) -> NoReturn:
    raise AutoinflError("different-fit", f"the engine's fit is not that of statsmodels: {reason}")

"""What the tests share."""

import contextlib
import re

import numpy as np
import pytest

from autoinfl import AutoinflError


@contextlib.contextmanager
def fails(code, match=None):
    with pytest.raises(AutoinflError, match=match) as raised:
        yield
    assert raised.value.code == code


def note_codes(result):
    return [note.code for note in result.notes]


def assert_close(found, wanted, tolerance=1e-6):
    wanted = np.asarray(wanted, dtype=float)
    np.testing.assert_allclose(np.asarray(found, dtype=float), wanted, rtol=0, atol=tolerance * np.abs(wanted).max())


def assert_same_fit(result, fit, tolerance=1e-6):
    assert result.loglik == pytest.approx(fit.llf, abs=1e-5)
    assert_close(result.theta[fit.params.index], fit.params, tolerance)


def curvatures(scores, hessian):
    """Cook's curvature for each case weight."""
    return 2 * np.sum(scores * np.linalg.solve(-hessian, scores.T).T, axis=1)


def examples(page):
    """Returns each example of the package on a page, and the output that is shown below it."""
    blocks = re.findall(r"```python\n(.*?)```\n(?:\n```text\n(.*?)```)?", page.read_text(encoding="utf-8"), re.DOTALL)
    return [(code, shown) for code, shown in blocks if "local_influence" in code]

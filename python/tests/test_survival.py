import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf

from autoinfl import local_influence
from checks import assert_close, note_codes


@pytest.mark.parametrize("ties", ["breslow", "efron"])
def test_ties_strata_offset_and_entry_at_a_death(data, ties):
    data["entry"] = np.minimum(data.f, data.t)
    data.loc[data.index[5], "x"] = np.nan
    arguments = dict(status="binary", entry="entry", strata="g", offset="w", ties=ties)
    fit = smf.phreg("t ~ x + C(site > 15)", data, **arguments).fit()
    result = local_influence(fit)
    assert result.loglik == pytest.approx(fit.llf)
    assert_close(result.theta[fit.model.exog_names], fit.params)
    pd.testing.assert_index_equal(result.components.index, data.dropna().index)


def test_arrays_without_censoring_and_a_death_at_zero(data):
    fit = sm.PHReg(data.t.to_numpy() - 2, data[["x", "z"]].to_numpy()).fit(groups=data.site)
    result = local_influence(fit, unit=data.site.to_numpy())
    assert_close(result.theta, fit.params)
    assert note_codes(result) == ["robust-variance"]
    assert list(result.components.index) == list(range(10, 22))

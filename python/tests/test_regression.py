import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from statsmodels.genmod.families import links

from autoinfl import AutoinflNote, local_influence
from checks import assert_close, assert_same_fit, curvatures, fails, note_codes

families = sm.families


def test_ols_has_cooks_curvature(data):
    fit = smf.ols("np.log(y) ~ x*C(g, Sum) + bs(z, df=4)", data).fit()
    result = local_influence(fit, params="coef")
    assert_same_fit(result, fit)
    assert list(result.theta.index) == [*fit.params.index, "dispersion"]
    leverage = fit.get_influence().hat_matrix_diag
    assert_close(result.components["c"], 2 * fit.resid**2 * leverage / np.mean(fit.resid**2))
    pd.testing.assert_index_equal(result.components.index, data.index)


def test_a_row_of_weight_zero_has_no_influence(data):
    data.loc[data.index[3], "w"] = 0
    result = local_influence(smf.wls("y ~ x", data, weights=data.w).fit())
    rest = data[data.w > 0]
    assert_same_fit(result, smf.wls("y ~ x", rest, weights=rest.w).fit())
    pd.testing.assert_index_equal(result.components.index, data.index)
    assert result.components["si"].iloc[3] == 0


@pytest.mark.parametrize("formula", ["y ~ x + I(2*x + z) + z", "y ~ I(0*x) + x"])
def test_collinear_columns(data, formula):
    fit = smf.ols(formula, data).fit()
    with pytest.warns(AutoinflNote, match="collinear"):
        result = local_influence(fit)
    assert result.loglik == pytest.approx(fit.llf)
    assert len(result.theta) == len(fit.params)


def test_dummy_trap_with_the_constant_last(data):
    exog = sm.add_constant(pd.get_dummies(data.g).astype(float), prepend=False)
    result = local_influence(sm.OLS(data.y, exog).fit())
    assert result.theta["const"] == pytest.approx(data.y[data.g == "c"].mean())


@pytest.mark.parametrize("link", [links.Logit(), links.CDFLink(), links.CLogLog(), links.LogLog()])
def test_binomial_links(data, link):
    fit = smf.glm("hits + I(t - hits) ~ x", data, family=families.Binomial(link), freq_weights=data.f).fit(tol=1e-13)
    assert_same_fit(local_influence(fit), fit)


@pytest.mark.parametrize("family", [families.Poisson(), families.NegativeBinomial(alpha=0.4)])
def test_counts_with_exposure_offset_and_both_weights(data, family):
    arguments = dict(exposure=data.t, offset=data.z / 10, var_weights=data.w, freq_weights=data.f)
    fit = smf.glm("count ~ x + g", data, family=family, **arguments).fit(tol=1e-13)
    assert_same_fit(local_influence(fit), fit)


def test_var_weights_are_trials_and_exposures(data):
    pairs = [
        ("I(hits/t) ~ x", "hits + I(t - hits) ~ x", families.Binomial, {}),
        ("I((hits/t).astype('float32')) ~ x", "hits + I(t - hits) ~ x", families.Binomial, {}),
        ("I(count/t) ~ x", "count ~ x", families.Poisson, {"exposure": data.t}),
    ]
    for ratio, counts, family, more in pairs:
        result = local_influence(smf.glm(ratio, data, family=family(), var_weights=data.t).fit())
        assert_same_fit(result, smf.glm(counts, data, family=family(), **more).fit())
        assert note_codes(result) == ["weights"]


@pytest.mark.parametrize(
    "family", [families.Gamma(), families.Gamma(links.Log()), families.InverseGaussian(links.Log()),
               families.Gaussian(links.Log())],
)
def test_the_moment_dispersion_is_noted(data, family):
    fit = smf.glm("y ~ x + z", data, family=family, var_weights=data.w, freq_weights=data.f).fit(tol=1e-13)
    result = local_influence(fit)
    assert note_codes(result) == ["dispersion"]
    assert_close(result.theta[fit.params.index], fit.params)
    assert result.loglik == pytest.approx(fit.model.loglike(fit.params, scale=result.theta["dispersion"]))


def test_a_given_scale_is_held(data):
    fit = smf.glm("y ~ x", data, family=families.Gamma(links.Log()), var_weights=data.w).fit(scale=0.25, tol=1e-13)
    result = local_influence(fit)
    assert_same_fit(result, fit)
    assert "dispersion" not in result.theta


@pytest.mark.parametrize("model, response", [(smf.logit, "binary"), (smf.probit, "binary"), (smf.poisson, "count")])
def test_discrete_curvatures(data, model, response):
    fit = model(f"{response} ~ x + g", data, offset=data.z / 5).fit(disp=False)
    result = local_influence(fit)
    assert_same_fit(result, fit)
    assert_close(result.components["c"], curvatures(fit.model.score_obs(fit.params), fit.model.hessian(fit.params)))


@pytest.mark.parametrize("method", ["nb2", "nb1", "geometric"])
def test_negative_binomial(data, method):
    fit = smf.negativebinomial("count ~ x", data, exposure=data.t, loglike_method=method).fit(disp=False)
    assert_same_fit(local_influence(fit), fit, 1e-3)


def test_multinomial(data):
    fit = sm.MNLogit(data.g, sm.add_constant(data[["x", "z"]])).fit(disp=False)
    result = local_influence(fit)
    assert result.loglik == pytest.approx(fit.llf)
    assert result.theta["c:z"] == pytest.approx(fit.params.loc["z", 1])
    params = fit.params.to_numpy().ravel(order="F")
    assert_close(result.components["c"], curvatures(fit.model.score_obs(params), fit.model.hessian(params)))
    by_formula = local_influence(smf.mnlogit("f ~ x", data).fit(disp=False), params="x")
    assert list(by_formula.theta.index) == ["2:Intercept", "2:x", "3:Intercept", "3:x"]


def test_a_robust_covariance_is_noted(data):
    assert note_codes(local_influence(smf.ols("y ~ x", data).fit(cov_type="HC3"))) == ["robust-variance"]


def test_a_fit_short_of_the_maximum_is_refused(data, tmp_path):
    fit = smf.poisson("count ~ x + z", data).fit(method="nm", maxiter=3, disp=False)
    with fails("different-fit", "may not have converged"):
        local_influence(fit, html=tmp_path / "report.html")
    assert not list(tmp_path.iterdir())


def test_changed_data_are_noticed(data):
    fit = sm.OLS(data.y.to_numpy(), sm.add_constant(data.x.to_numpy())).fit()
    fit.model.endog = fit.model.endog + 3 * (np.arange(60) == 0)
    with fails("different-fit"):
        local_influence(fit)


REFUSED = {
    "RLM": lambda d: smf.rlm("y ~ x", d).fit(),
    "GEE": lambda d: smf.gee("y ~ x", "site", d).fit(),
    "GLS": lambda d: smf.gls("y ~ x", d).fit(),
    "Tweedie": lambda d: smf.glm("y ~ x", d, family=families.Tweedie(var_power=1.5)).fit(),
    "Power": lambda d: smf.glm("count ~ x", d, family=families.NegativeBinomial(links.Power(0.3), 1)).fit(),
    "scale": lambda d: smf.glm("count ~ x", d, family=families.Poisson()).fit(scale="X2"),
    "whole numbers": lambda d: smf.poisson("y ~ x", d).fit(disp=False),
    "proportions": lambda d: smf.glm("I(hits/t) ~ x", d, family=families.Binomial()).fit(),
    "regularized": lambda d: smf.ols("y ~ x", d).fit_regularized(alpha=0.1),
    "fit_regularized": lambda d: smf.logit("binary ~ x", d).fit_regularized(alpha=0.1, disp=False),
    "constrained": lambda d: smf.glm("y ~ x + z", d).fit_constrained("x = z"),
    "list": lambda d: [1, 2],
}


@pytest.mark.parametrize("name", REFUSED)
def test_the_rest_is_refused_by_name(data, name):
    with fails("unsupported", name):
        local_influence(REFUSED[name](data))


def test_misuse(data):
    fit = smf.ols("y ~ x", data).fit()
    with fails("usage", "not been fitted"):
        local_influence(fit.model)
    with fails("usage", "family"):
        local_influence(fit, family="poisson")
    with fails("usage", "by name"):
        local_influence(fit, "variance")
    with fails("usage", "no-such"):
        local_influence(fit, no_such=1)
    fit.remove_data()
    with fails("no-data"):
        local_influence(fit)

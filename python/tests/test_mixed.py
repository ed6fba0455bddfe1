import numpy as np
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from statsmodels.regression.mixed_linear_model import MixedLMParams

from autoinfl import local_influence
from checks import assert_close, fails, note_codes


@pytest.fixture
def sleep(read):
    return read("sleepstudy").sample(frac=1, random_state=1)


def test_reml_is_refitted(sleep):
    fit = smf.mixedlm("Reaction ~ Days", sleep, groups="Subject", re_formula="~Days").fit()
    result = local_influence(fit)
    assert note_codes(result) == ["reml"]
    assert result.loglik == pytest.approx(-875.9697, abs=1e-4)  # lme4's
    assert result.components.index.name == "Subject"
    assert result.components["si"].idxmax() == 332
    assert result.stand_outs["id"] == [332]
    assert fit.model.reml


def test_rows_within_clusters(sleep):
    fit = smf.mixedlm("Reaction ~ Days", sleep, groups=sleep.Subject).fit(reml=False)
    result = local_influence(fit, scheme="response", unit="row")
    assert result.loglik == pytest.approx(fit.llf)
    assert not result.notes
    assert result.components["cluster"].sort_index().tolist() == sleep.Subject.sort_index().tolist()


@pytest.mark.parametrize("reml", [False, True])
def test_independent_effects(sleep, reml):
    free = MixedLMParams.from_components(np.ones(2), np.eye(2))
    by_pattern = smf.mixedlm("Reaction ~ Days", sleep, groups="Subject", re_formula="~Days").fit(reml=reml, free=free)
    component = {"slope": "0 + Days"}
    by_component = smf.mixedlm("Reaction ~ Days", sleep, groups="Subject", re_formula="1", vc_formula=component)
    for fit in by_pattern, by_component.fit(reml=reml):
        assert local_influence(fit).loglik == pytest.approx(-876.0016, abs=1e-4)  # lme4's


def test_nested_and_crossed_components(sleep):
    sleep["half"] = sleep.Days // 5
    sleep["all"] = 1
    nested = dict(groups="Subject", re_formula="1", vc_formula={"half": "0 + C(half)"})
    crossed = dict(groups="all", vc_formula={"Subject": "0 + C(Subject)", "day": "0 + C(Days)"})
    for arguments in nested, crossed:
        model = smf.mixedlm("Reaction ~ 1", sleep, **arguments)
        assert local_influence(model.fit()).loglik == pytest.approx(model.fit(reml=False).llf, abs=1e-3)


def test_arrays_with_the_intercept_last(sleep):
    exog = sm.add_constant(sleep.Days.to_numpy(), prepend=False)
    result = local_influence(sm.MixedLM(sleep.Reaction.to_numpy(), exog, sleep.Subject.to_numpy(), exog).fit())
    assert result.loglik == pytest.approx(-875.9697, abs=1e-4)


def test_a_variance_of_zero(data):
    data["y"] -= data.groupby("site").y.transform("mean")
    plain = smf.ols("y ~ x", data).fit().llf
    for reml in False, True:
        assert local_influence(smf.mixedlm("y ~ x", data, groups="site").fit(reml=reml)).loglik == pytest.approx(plain)
    assert local_influence(smf.mixedlm("y ~ x", data, groups="site", re_formula="~z").fit()).loglik > plain


def test_a_perturbed_slope_moves_in_both_parts(sleep):
    options = dict(scheme="covariate", columns="Days")
    fit = smf.mixedlm("Reaction ~ Days", sleep, groups="Subject", re_formula="~Days").fit()
    stated = local_influence("Reaction ~ Days + (Days | Subject)", sleep, **options)
    found = local_influence(fit, **options).components["c"]
    assert_close(found.sort_index(), stated.components["c"].sort_index(), 1e-5)


def test_overlapping_effects_are_refused(sleep):
    fit = smf.mixedlm("Reaction ~ 1", sleep, groups="Subject", vc_formula={"both": "1 + Days"}).fit()
    with fails("unsupported", "both"):
        local_influence(fit)

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf

from autoinfl import local_influence
from autoinfl.table import write_table
from checks import assert_close, assert_same_fit, curvatures, fails

AWKWARD = [
    "NA", "", " a", "a", 'say "hi"', "a,b", "line\nbreak", "`x`", "$(touch x)", "é中", "\\N", "007", "7",
    "#", "Total",
]

INDEXES = {
    "repeated": pd.Index(np.arange(60) // 2),
    "several levels": pd.MultiIndex.from_product([range(20), list("abc")], names=["i", "j"]),
    "dates": pd.date_range("2020-01-01", periods=60),
    "floats": pd.Index([np.nan, *np.linspace(0, 1, 59)]),
    "text": pd.Index(AWKWARD * 4),
}


@pytest.mark.parametrize("kind", INDEXES)
def test_the_index_comes_back_without_incomplete_rows(data, kind):
    data.index = INDEXES[kind]
    data["x"] = data.x.where(np.arange(60) % 25 != 7)
    fit = smf.logit("binary ~ x", data).fit(disp=False)
    result = local_influence(fit)
    pd.testing.assert_index_equal(result.components.index, data.dropna().index)
    assert_close(result.components["c"], curvatures(fit.model.score_obs(fit.params), fit.model.hessian(fit.params)))


def test_arrays_are_labelled_by_their_positions(data):
    y, weights = data.y.to_numpy(copy=True), data.w.to_numpy(copy=True)
    y[2], weights[4] = np.nan, np.nan
    result = local_influence(sm.WLS(y, data[["x", "z"]].to_numpy(), weights, missing="drop").fit())
    assert list(result.components.index) == [0, 1, 3, *range(5, 60)]
    assert list(result.theta.index) == ["x1", "x2", "dispersion"]


def test_awkward_names_are_data(data):
    names = [*AWKWARD, "id", "y", "pi", "mu", "dispersion", "(Intercept)", "if", "x" * 500]
    exog = pd.DataFrame(np.random.RandomState(2).normal(size=(60, len(names))), data.index, names)
    fit = sm.OLS(data.y, exog).fit()
    result = local_influence(fit, objective='say "hi"')
    assert list(result.theta.index[:len(names)]) == names
    assert result.theta.index.is_unique
    assert_close(result.theta.iloc[:len(names)], fit.params)


def test_a_formula_longer_than_a_command_line():
    random = np.random.RandomState(3)
    exog = pd.DataFrame(random.normal(size=(200, 150))).add_prefix("long name " * 100)
    fit = sm.OLS(pd.Series(random.normal(size=200)), exog).fit()
    assert_same_fit(local_influence(fit), fit)


def test_numbers_cross_without_loss(tmp_path):
    values = np.array([0.1 + 0.2, 1 / 3, 5e-324, 1.7976931348623157e308, -0.0])
    write_table({"x": values}, tmp_path / "t.csv")
    assert np.loadtxt(tmp_path / "t.csv", skiprows=1).tobytes() == values.tobytes()


def test_unit_and_id(data):
    data.loc[data.index[0], "x"] = np.nan
    fit = smf.ols("y ~ x", data, subset=data.site < 20).fit()
    by_name = local_influence(fit, unit="site").components
    assert list(by_name.index) == list(range(10, 20))
    pd.testing.assert_frame_equal(local_influence(fit, unit=data.site[::-1]).components, by_name)
    assert list(local_influence(fit, id="g").components.index) == list(data.g[1:50])
    with fails("usage", "for each"):
        local_influence(fit, unit=[1, 2])
    with fails("usage", "absent"):
        local_influence(fit, unit="absent")


@pytest.mark.parametrize("patsy, engine", [
    ("z + x", "z + x"),
    ("np.log(z)*g + I(z**2*x) + np.maximum(z - 2, 0)", "log(z)*g + I(z^2*x) + pos(z - 2)"),
    ("center(z):C(g, Sum):x + I((z - z.mean())**2)", None),
    ("bs(z, df=5) + x", "bs(z, df = 5) + x"),
    ("cr(Q('z'), knots=[1.5, 2.2], constraints='center')", "ns(z, knots = c(1.5, 2.2))"),
])
def test_a_covariate_is_perturbed_inside_its_terms(data, patsy, engine):
    options = dict(scheme="covariate", columns=["z"])
    fit = smf.ols(f"y ~ {patsy}", data).fit()
    stated = local_influence(f"y ~ {engine or 'I(z - mean(z)):g:x + I((z - mean(z))^2)'}", data, **options)
    assert_close(local_influence(fit, **options).components["c"], stated.components["c"])


def test_covariates_by_column(data):
    exog = sm.add_constant(data[["x", "z"]].rename(columns={"z": "z, in m"}))
    result = local_influence(sm.OLS(data.y, exog).fit(), scheme="covariate-matrix", columns=["x", "z, in m"])
    assert set(result.components["omega"]) == {"x", "z, in m"}
    assert len(result.components.loc["r1"]) == 2


def test_covariates_that_cannot_be_perturbed(data):
    fit = smf.ols("y ~ np.floor(z) + g + np.exp(x)", data).fit()
    for column, code in ("z", "unsupported"), ("g", "unsupported"), ("w", "usage"):
        with fails(code):
            local_influence(fit, scheme="covariate", columns=column)
    fit.model.data.frame["x"] += 1
    with fails("changed-data"):
        local_influence(fit, scheme="covariate", columns="x")


def test_a_formula_keeps_levels_types_and_missing_values(data):
    data["g"] = pd.Categorical(data.g.replace({"a": "NA", "b": "1,5"}), ["c", "unused", "NA", "1,5"])
    data["t"] = data.t.astype("Int64").where(data.index != "r3")
    data["high z"] = data.z > 2
    data["unused"] = [[1]] * 60
    result = local_influence("np.log(y) ~ g + t + Q('high z') + I(x**2) + C(f)", data, weights=data.w)
    complete = data.dropna().astype({"t": float})
    fit = smf.wls("np.log(y) ~ g + t + Q('high z') + I(x**2) + C(f)", complete, weights=complete.w).fit()
    assert result.loglik == pytest.approx(fit.llf)
    assert result.theta["g1,5"] == pytest.approx(fit.params["g[T.1,5]"])
    pd.testing.assert_index_equal(result.components.index, complete.index)


def test_the_dot_is_only_the_data(data):
    result = local_influence("count ~ .", data[["count", "x"]], family=sm.families.Poisson(), frequencies=data.f)
    assert list(result.theta.index) == ["(Intercept)", "x"]


def test_clusters_of_a_formula_keep_their_type(data):
    for labels in data.site, data.site / 10, "s" + data.site.astype(str):
        result = local_influence("y ~ x + (1 | site)", data.assign(site=labels))
        assert sorted(result.components.index) == sorted(set(labels))


def test_clusters_of_a_fit_keep_their_labels(data):
    for labels in data.site / 10, "0" + data.site.astype(str), data.site.map(dict(enumerate(AWKWARD, 10))):
        result = local_influence(smf.mixedlm("y ~ x", data, groups=labels).fit())
        assert sorted(result.components.index) == sorted(set(labels))


def test_a_typed_density(data):
    result = local_influence(
        "-log(s*sqrt(2*pi)) - ((y - m - shift)/s)^2/2", data, response="y", param={"m": 1, "s": 1.5},
        bounds={"s": (0, np.inf)}, omega={"shift": 0},
    )
    assert_close(result.theta[["m", "s"]], [data.y.mean(), data.y.std(ddof=0)])

import json
import pickle

import numpy as np
import pytest
import statsmodels.formula.api as smf

from autoinfl import AutoinflWarning, local_influence
from checks import assert_close, fails


@pytest.fixture
def vaso(read):
    return smf.logit("Y ~ np.log(Volume) + np.log(Rate)", read("vaso")).fit(disp=False)


def test_fields_are_in_the_users_names(vaso):
    result = local_influence(vaso, confirm=2, calibrate=19, seed=3, top=4, rescale=False)
    np.testing.assert_array_equal(result.components.index[:2], [3, 17])
    assert result.deletion["id"] == [3, 17]
    assert list(result.deletion["theta"]) == list(vaso.params.index)
    assert result.calibration["seed"] == 3
    assert "Without rows 3, 17" in repr(result)
    assert pickle.loads(pickle.dumps(result)).components.equals(result.components)


def test_stand_outs_are_marked(vaso):
    components = local_influence(vaso).components
    assert list(components.index[components["stands_out"]]) == [3, 17]


def test_objectives_and_params_take_statsmodels_names(data):
    fit = smf.ols("y ~ x + C(g)", data).fit()
    first = local_influence(fit, objective="Intercept").components["grad"]
    second = local_influence(fit, objective="C(g)[T.b]").components["grad"]
    both = local_influence(fit, objective="2e0*Intercept - `C(g)[T.b]`").components["grad"]
    assert_close(both, 2 * first - second)
    by_term = local_influence(fit, params="C(g)").components["c"]
    assert_close(by_term, local_influence(fit, params=["C(g)[T.b]", "C(g)[T.c]"]).components["c"])


def test_overturn(data):
    result = local_influence(smf.ols("y ~ x + z", data).fit(), overturn=["Intercept", "z"])
    removed = result.overturn["Intercept"]["significance"]
    refit = smf.ols("y ~ x + z", data.drop(removed["id"])).fit()
    assert refit.params["Intercept"] == pytest.approx(removed["estimate"])
    assert "The significance of Intercept changes without" in repr(result)
    assert "overturn-significance" in result.plot("overturn-significance").name


def test_several_schemes(data):
    fit = smf.ols("y ~ x", data).fit()
    result = local_influence(fit, scheme=["case-weight", "log-linear"])
    assert list(result.components["scheme"].unique()) == list(result.schemes) == ["case-weight", "log-linear"]
    assert_close(result.schemes["case-weight"].components["si"], local_influence(fit).components["si"])
    assert result.schemes["log-linear"].plot().name == "log-linear-degree-4-si-index"


def test_reports_and_plots(vaso, tmp_path):
    outputs = dict(html=tmp_path / "a.html", plots=tmp_path / "a/b", plot_format="svg", output=tmp_path / "a.json")
    result = local_influence(vaso, format="json", **outputs)
    result.write_report(tmp_path / "b.html")
    for page in "a.html", "b.html":
        assert "Logit: Y ~ np.log(Volume)" in (tmp_path / page).read_text(encoding="utf-8")
    assert json.loads((tmp_path / "a.json").read_text())["loglik"] == result.loglik
    assert {path.stem for path in (tmp_path / "a/b").iterdir()} == set(result.plots())
    result.plot().save(tmp_path / "si.png")
    assert (tmp_path / "si.png").read_bytes().startswith(b"\x89PNG")
    assert "<svg" in result.plot("hmax")._repr_svg_()
    assert "np.log(Rate)" in result.summary()
    with fails("file"):
        result.write_report(tmp_path / "absent" / "c.html")
    with fails("usage", "si-index"):
        result.plot("absent")


def test_labels_stay_text(data):
    data.index = "<b>\x1b[2J" + data.index
    result = local_influence(smf.ols("y ~ Q('<i>')", data.assign(**{"<i>": data.x})).fit())
    page = result._repr_html_()
    assert "&lt;b&gt;" in page and "<b>" not in page and "<i>" not in page
    assert "\x1b" not in repr(result)


def test_warnings_and_errors_have_codes(data):
    with pytest.warns(AutoinflWarning) as caught:
        result = local_influence("y ~ x + I(2*x)", data)
    assert [(w.message.code, w.filename) for w in caught] == [("aliased", __file__)]
    assert [warning.code for warning in result.warnings] == ["aliased"]
    with fails("infinite-estimate"):
        local_influence("I(x > 0) ~ x", data, family="binomial")

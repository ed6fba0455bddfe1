import doctest

import pytest

from autoinfl import analysis
from checks import examples


@pytest.mark.parametrize("page", ["README.md", "docs/recipes.md", "docs/python.md"])
def test_the_examples_of_a_page_run(page, repository, tmp_path, monkeypatch, capsys):
    (tmp_path / "testdata").symlink_to(repository / "testdata")
    monkeypatch.chdir(tmp_path)
    found = examples(repository / page)
    assert found
    names = {}
    for code, shown in found:
        exec(code, names)
        assert capsys.readouterr().out == shown


def test_the_docstrings_example():
    assert doctest.testmod(analysis) == (0, 4)

"""A covariate scheme perturbs a variable before any function is taken of it.

The columns that depend on it therefore cross as expressions in it, and not as numbers.
"""

import ast
import itertools
from typing import Any, NoReturn

import numpy as np
import pandas as pd

from ..draft import Draft
from ..errors import AutoinflError, refuse
from ..table import Floats, floats

OPERATORS = {ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/", ast.Pow: "^"}

FUNCTIONS: dict[Any, str] = {
    np.log: "log({})", np.log1p: "log1p({})", np.log2: "log2({})", np.log10: "log10({})", np.exp: "exp({})",
    np.expm1: "expm1({})", np.sqrt: "sqrt({})", np.abs: "abs({})", abs: "abs({})", np.square: "({})^2",
    np.sin: "sin({})", np.cos: "cos({})", np.tan: "tan({})", np.arctan: "atan({})", np.sinh: "sinh({})",
    np.cosh: "cosh({})", np.tanh: "tanh({})", np.arcsinh: "asinh({})", np.power: "({})^({})", pow: "({})^({})",
    np.minimum: "pmin({}, {})", np.maximum: "pmax({}, {})",
}

AFFINE = ("center", "standardize", "scale")
SPLINES = ("bs", "cr", "cc")


def design_info(model: Any) -> Any:
    """Returns patsy's account of the model's columns, or None."""
    info: Any = getattr(model.data, "model_spec", None) or getattr(model.data, "design_info", None)
    fits = hasattr(info, "factor_infos") and len(info.column_names) == model.exog.shape[1]
    return info if fits else None


def constant(value: Any) -> str:
    return f"({float(value)!r})"


def same_numbers(found: Floats, wanted: Floats) -> bool:
    return bool((np.abs(found - wanted) <= 1e-9 * np.abs(wanted).max(axis=0)).all())


def called(node: ast.AST) -> str:
    return node.func.id if isinstance(node, ast.Call) and isinstance(node.func, ast.Name) else ""


def variable_name(node: ast.AST) -> str | None:
    if isinstance(node, ast.Call) and called(node) == "Q" and isinstance(node.args[0], ast.Constant):
        return str(node.args[0].value)
    return node.id if isinstance(node, ast.Name) else None


class Factor:
    """One of the parts of a term that patsy multiplies, such as np.log(x) or C(g)."""

    def __init__(self, draft: Draft, info: Any) -> None:
        self.draft = draft
        self.info = info
        self.code = ast.parse(getattr(info.factor, "code", "0").strip(), mode="eval").body

    def moves(self, node: ast.AST) -> bool:
        return any(variable_name(inner) in self.draft.asked for inner in ast.walk(node))

    def refuse(self) -> NoReturn:
        refuse(f"a perturbation inside {self.info.factor.name()}; name the columns that it gives in `columns`")

    def evaluate(self, node: ast.AST) -> Any:
        return self.info.state["eval_env"].eval(ast.unparse(node), inner_namespace=self.draft.rows.data)

    def in_rows(self, values: Any) -> Floats:
        """Returns a matrix with the model's rows."""
        if isinstance(values, pd.Series):
            columns = [values]
        elif isinstance(values, pd.DataFrame):
            columns = [column for _, column in values.items()]
        else:
            columns = list(floats(values).reshape(len(values), -1).T)
        return floats([self.draft.rows.select(column, self.info.factor.name()) for column in columns]).T

    def columns(self, contrast: Any) -> Floats:
        values = self.info.factor.eval(self.info.state, self.draft.rows.data)
        if contrast is None:
            return self.in_rows(values)
        if type(values).__name__ == "_CategoricalBox":  # what C() returns
            values = values.data
        levels = self.draft.rows.select(values, self.info.factor.name())
        return floats(contrast.matrix[pd.Index(self.info.categories).get_indexer(levels.astype(object))])

    def texts(self) -> list[str]:
        """Returns an expression for each of its columns."""
        if self.info.type != "numerical":
            self.refuse()
        if isinstance(self.code, ast.Call) and called(self.code) in SPLINES:
            (spline, *_) = self.info.state["transforms"].values()
            degree = getattr(spline, "_degree", 3)
            return self.piecewise(self.code.args[0], self.columns(None), spline._all_knots, degree)
        if self.info.num_columns != 1:
            self.refuse()
        return [self.text(self.code)]

    def text(self, node: ast.AST) -> str:
        value = self.evaluate(node)
        if np.ndim(value) == 0:  # a summary such as x.mean() is held fixed
            return constant(value)
        if not self.moves(node):
            return self.draft.add_numbers(ast.unparse(node), self.in_rows(value))
        name = variable_name(node)
        if name is not None:
            return self.draft.add_perturbed(name, self.in_rows(value))
        if isinstance(node, ast.BinOp) and type(node.op) in OPERATORS:
            return f"({self.text(node.left)} {OPERATORS[type(node.op)]} {self.text(node.right)})"
        if isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.USub):
            return f"(-{self.text(node.operand)})"
        if not isinstance(node, ast.Call) or not node.args:
            self.refuse()
        if called(node) == "I":
            return self.text(node.args[0])
        if called(node) in AFFINE:
            return self.piecewise(node.args[0], self.in_rows(value), [], 1)[0]
        pattern = FUNCTIONS.get(self.evaluate(node.func), "")
        if node.keywords or pattern.count("{}") != len(node.args):
            self.refuse()
        return pattern.format(*map(self.text, node.args))

    def piecewise(self, argument: ast.AST, basis: Floats, knots: Any, degree: int) -> list[str]:
        """Writes each function of a basis in powers and truncated powers, whose weights the rows determine."""
        x = self.in_rows(self.evaluate(argument))
        centre, radius = (x.max() + x.min()) / 2, (x.max() - x.min()) / 2
        if degree < 1 or not radius > 0:
            self.refuse()
        inner = floats([(knot - centre) / radius for knot in np.unique(knots) if x.min() < knot < x.max()])
        u = (x - centre) / radius
        powers = np.hstack([u ** np.arange(degree + 1), np.maximum(u - inner, 0) ** degree])
        weights, _, rank, _ = np.linalg.lstsq(powers, basis, rcond=None)
        if rank < powers.shape[1] or not same_numbers(powers @ weights, basis):
            self.refuse()
        scaled = f"(({self.text(argument)} - {constant(centre)})/{constant(radius)})"
        parts = ["1", *(f"{scaled}^{power + 1}" for power in range(degree))]
        parts += [f"pos({scaled} - {constant(knot)})^{degree}" for knot in inner]
        return ["(" + " + ".join(f"{constant(w)}*{part}" for w, part in zip(row, parts)) + ")" for row in weights.T]


def perturbed_columns(draft: Draft, model: Any, x: Floats) -> dict[int, str]:
    """Returns an expression for each column of the design that depends on a perturbed variable."""
    if not draft.asked or draft.rows.data is None:
        return {}
    info = design_info(model)
    if info is None:
        refuse("a covariate scheme for a formula that patsy did not read; fit the model from its columns")
    texts: dict[int, str] = {}
    for term, subterms in info.term_codings.items():
        j = info.term_slices[term].start
        for subterm in subterms:
            factors = [Factor(draft, info.factor_infos[factor]) for factor in subterm.factors]
            if any(factor.moves(factor.code) for factor in factors):
                texts.update(enumerate(products(draft, factors, subterm, x[:, j:j + subterm.num_columns]), j))
            j += subterm.num_columns
    return texts


def products(draft: Draft, factors: list[Factor], subterm: Any, x: Floats) -> list[str]:
    try:
        moving = {k: factor.texts() for k, factor in enumerate(factors) if factor.moves(factor.code)}
        values = [factor.columns(subterm.contrast_matrices.get(factor.info.factor)) for factor in factors]
    except NameError as error:
        raise AutoinflError("changed-data", f"the formula can no longer be evaluated: {error}") from error
    texts = []
    # In patsy's order of columns, the first factor runs fastest.
    for j, backwards in enumerate(itertools.product(*(range(matrix.shape[1]) for matrix in reversed(values)))):
        choice = backwards[::-1]
        columns = [matrix[:, i] for matrix, i in zip(values, choice)]
        if not same_numbers(np.prod(columns, axis=0), x[:, j]):
            raise AutoinflError("changed-data", "the data have changed since the fit: they no longer give its columns")
        parts = [moving[k][choice[k]] for k in moving]
        fixed = [column for k, column in enumerate(columns) if k not in moving]
        if fixed:
            parts.append(draft.add_numbers("by", np.prod(fixed, axis=0)))
        product = "*".join(parts)
        texts.append(product if product in draft.columns else f"I({product})")
    return texts

"""The result of an analysis."""

from typing import Any

import pandas as pd

from . import display
from .engine import Job
from .errors import AutoinflError, AutoinflNote, AutoinflWarning
from .outputs import Figure, StrPath, draw, workspace, write_outputs


def short_name(fields: dict[str, Any]) -> str:
    """A scheme as it is asked for: `log-linear` for `log-linear (degree 4)`."""
    return str(fields["scheme"]).partition(" (")[0]


class LocalInfluence:
    """What `local_influence` found. Each field of the command's JSON is an attribute, and is in `fields`.

    The methods run the engine again on the data as they were, with the same seed.
    """

    components: pd.DataFrame
    """The measures, on the index of the data or the labels of the clusters."""
    theta: pd.Series
    """The maximum-likelihood estimates. Coefficients have the names that statsmodels gives them."""
    se: pd.Series
    loglik: float
    warnings: list[AutoinflWarning]
    notes: list[AutoinflNote]
    """Where the engine's fit must differ from that of statsmodels."""
    schemes: dict[str, "LocalInfluence"]
    """The result for each scheme."""

    def __init__(
        self, fields: dict[str, Any], components: pd.DataFrame, job: Job, schemes: dict[str, "LocalInfluence"],
        plot_prefix: str = "",
    ) -> None:
        self.fields = fields
        self.components = components
        self.theta = fields["theta"]
        self.se = fields["se"]
        self.loglik = float(fields["loglik"])
        self.warnings = fields["warnings"]
        self.notes = fields["notes"]
        self.schemes = schemes or {short_name(fields): self}
        self._job = job
        self._plot_prefix = plot_prefix
        self._figures: dict[str, Figure] = {}

    def __getattr__(self, name: str) -> Any:
        fields = vars(self).get("fields", {})  # there are none yet while it is unpickled
        if name not in fields:
            raise AttributeError(f"the result has no field {name!r}; it has {', '.join(fields)}")
        return fields[name]

    def __dir__(self) -> list[str]:
        return sorted({*super().__dir__(), *self.fields})

    def _blocks(self) -> list[display.Block]:
        return display.describe(self.fields, [(one.fields, one.components) for one in self.schemes.values()])

    def __repr__(self) -> str:
        return display.as_text(self._blocks())

    def _repr_html_(self) -> str:
        return display.as_html(self._blocks())

    def summary(self) -> display.Text:
        """Returns all that the command prints."""
        with workspace() as directory:
            return display.Text(self._job.run([], directory, quiet=True).decode())

    def plots(self) -> dict[str, Figure]:
        """Returns every plot, by name."""
        self._figures = self._figures or draw(self._job)
        return dict(self._figures)

    def plot(self, name: str | None = None) -> Figure:
        """Returns one of `plots()`: by default, the measure that ranks the components. The start of a name will do."""
        figures = self.plots()
        first = next(iter(self.schemes.values()))
        names = [name] if name else [display.leading_measure(first.fields, first.components) + "-index", "c-index"]
        for start in (prefix + wanted for wanted in names for prefix in (first._plot_prefix, "")):
            matches = [known for known in figures if known.startswith(start)]
            if matches:
                return figures[min(matches, key=len)]
        raise AutoinflError("usage", f"there is no plot {names[0]!r}; the plots are {', '.join(figures)}")

    def write_plots(self, directory: StrPath, formats: str | list[str] = "svg,png,pdf") -> None:
        """Writes every plot into a directory."""
        write_outputs({"plots": directory, "plot-format": formats}, self._job)

    def write_report(self, path: StrPath) -> None:
        """Writes the report, which is one HTML file that works offline."""
        write_outputs({"html": path}, self._job)

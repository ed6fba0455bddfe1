"""The files and plots that the engine makes. They are made in its directory, and copied out once all is well."""

import contextlib
import os
import shutil
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from .engine import Job
from .errors import AutoinflError
from .options import as_arguments

StrPath = str | os.PathLike[str]

OUTPUT_OPTIONS = ("html", "plots", "plot-format", "output", "format")


@contextlib.contextmanager
def workspace() -> Iterator[Path]:
    with tempfile.TemporaryDirectory(prefix="autoinfl-") as directory:
        yield Path(directory)


def write_whole(content: bytes, path: StrPath) -> None:
    destination = Path(path).expanduser().resolve()
    try:
        with tempfile.TemporaryDirectory(prefix="autoinfl-", dir=destination.parent) as staging:
            staged = Path(staging, "new")
            staged.write_bytes(content)
            if destination.exists():
                shutil.copymode(destination, staged)
            staged.replace(destination)
    except OSError as error:
        raise AutoinflError("file", f"cannot write {path}: {error.strerror}") from error


def check_destination(path: StrPath, directory: bool) -> None:
    destination = Path(path).expanduser().resolve()
    if directory:
        parent = next(place for place in (destination, *destination.parents) if place.exists())
    else:
        parent = destination.parent
    replaceable = directory or destination.is_file() or not destination.exists()
    if not (replaceable and parent.is_dir() and os.access(parent, os.W_OK)):
        raise AutoinflError("file", f"cannot write {path}")


def staging_arguments(outputs: dict[str, Any]) -> list[str]:
    """Checks the paths before the work starts, and returns the flags that make the files."""
    if "format" in outputs and "output" not in outputs:
        raise AutoinflError("usage", "`format` applies only with `output`")
    for flag in outputs.keys() & {"html", "plots", "output"}:
        if not isinstance(outputs[flag], (str, os.PathLike)):
            raise AutoinflError("usage", f"`{flag}` takes a path")
        check_destination(outputs[flag], directory=flag == "plots")
    staged = {flag: name for flag, name in (("html", "report.html"), ("plots", "plots")) if flag in outputs}
    return as_arguments(staged | {"plot-format": outputs.get("plot-format")})


def deliver(outputs: dict[str, Any], job: Job, directory: Path) -> None:
    if "output" in outputs:
        write_whole(job.run(as_arguments({"format": outputs.get("format")}), directory, quiet=True), outputs["output"])
    if "html" in outputs:
        write_whole((directory / "report.html").read_bytes(), outputs["html"])
    if "plots" in outputs:
        folder = Path(outputs["plots"]).expanduser()
        folder.mkdir(parents=True, exist_ok=True)
        for plot in (directory / "plots").iterdir():
            write_whole(plot.read_bytes(), folder / plot.name)


def write_outputs(outputs: dict[str, Any], job: Job) -> None:
    with workspace() as directory:
        job.run(staging_arguments(outputs), directory, quiet=True)
        deliver(outputs, job, directory)


@dataclass(frozen=True)
class Figure:
    """One of the engine's plots. A notebook shows it."""

    name: str
    files: dict[str, bytes] = field(repr=False)  # by format

    def save(self, path: StrPath) -> None:
        """Writes the plot as SVG, PNG or PDF, by the path's ending."""
        ending = Path(path).suffix.lower().removeprefix(".")
        if ending not in self.files:
            raise AutoinflError("usage", f"the name of a plot's file ends in one of {', '.join(sorted(self.files))}")
        write_whole(self.files[ending], path)

    def _repr_svg_(self) -> str:
        return self.files["svg"].decode()

    def _repr_png_(self) -> bytes:
        return self.files["png"]


def draw(job: Job) -> dict[str, Figure]:
    figures: dict[str, Figure] = {}
    with workspace() as directory:
        job.run(["--plots=plots"], directory, quiet=True)
        for path in sorted((directory / "plots").iterdir()):
            figures.setdefault(path.stem, Figure(path.stem, {})).files[path.suffix[1:]] = path.read_bytes()
    return figures

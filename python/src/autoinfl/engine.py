"""Finds the engine, which is the autoinfl command, and runs it."""

import contextlib
import functools
import json
import os
import shutil
import subprocess
from dataclasses import dataclass
from pathlib import Path

from .errors import AutoinflError, AutoinflWarning, warn
from .table import Column, write_table

SCHEMA = 1  # of the JSON that this package reads
PROTOCOL = 1  # the least that it needs

BUNDLED = Path(__file__).parent / "bin" / ("autoinfl.exe" if os.name == "nt" else "autoinfl")

HOW_TO_GET = (
    "Install a wheel that holds the engine, as scripts/release.py builds them; or, with Go, run "
    "`go install ./cmd/autoinfl` in a clone of the repository; or set AUTOINFL_BIN to a binary."
)

# The reader's doubts about a file made by hand, which this one is not.
READING_DOUBTS = {"date-format", "number-format", "similar-levels"}

# These list rows by their numbers, which could be taken for labels of the index.
NUMBERED_ROWS = {"missing-values", "no-trials", "zero-weights"}


def as_warnings(said: list[dict[str, str]]) -> list[AutoinflWarning]:
    remark = " (these are positions, counted from 1)"
    return [
        AutoinflWarning(one["code"], one["message"] + (remark if one["code"] in NUMBERED_ROWS else ""))
        for one in said if one["code"] not in READING_DOUBTS
    ]


def find_engine() -> Path:
    """Returns the engine: `AUTOINFL_BIN`, else the one in this package, else the one on the PATH."""
    chosen = os.environ.get("AUTOINFL_BIN")
    if chosen and not Path(chosen).is_file():
        raise AutoinflError("no-engine", f"AUTOINFL_BIN is {chosen}, which is not a file. {HOW_TO_GET}")
    found = chosen or (str(BUNDLED) if BUNDLED.is_file() else shutil.which("autoinfl"))
    if found is None:
        raise AutoinflError("no-engine", f"The autoinfl engine was not found. {HOW_TO_GET}")
    path = Path(found).absolute()
    status = path.stat()
    check_version(path, (status.st_size, status.st_mtime_ns))
    return path


@functools.cache
def check_version(path: Path, stamp: tuple[int, int]) -> None:
    """The stamp has a replaced file checked again."""
    try:
        done = subprocess.run([path, "version", "--format=json"], stdin=subprocess.DEVNULL, capture_output=True)
    except OSError as error:
        raise AutoinflError("no-engine", f"{path} cannot be run: {error.strerror}. {HOW_TO_GET}") from error
    try:
        about = json.loads(done.stdout)
        recent = about["protocol"] >= PROTOCOL
    except (ValueError, KeyError, TypeError):
        recent = False
    if not recent:
        raise AutoinflError("engine-version", f"{path} is too old, or is not the autoinfl engine. {HOW_TO_GET}")
    if about.get("schema") != SCHEMA:
        raise AutoinflError("engine-version", f"{path} is version {about.get('version')}, which needs a newer package.")


@dataclass(frozen=True)
class Job:
    """An analysis, as the engine is given it."""

    columns: dict[str, Column]
    arguments: list[str]

    def run(self, more: list[str], directory: Path, quiet: bool = False) -> bytes:
        """Runs the engine in a directory, and returns what it printed."""
        command = [str(find_engine()), "--messages=json", "--arguments=arguments.json"]
        if not (directory / "data.csv").exists():
            write_table(self.columns, directory / "data.csv")
        reading = ["--separator=comma", "--decimal=point", "--encoding=utf-8", "--skip=0"]
        arguments = ["analyze", "data.csv", *reading, *self.arguments, *more]
        (directory / "arguments.json").write_text(json.dumps(arguments), encoding="ascii")
        with open(directory / "printed", "wb") as printed, open(directory / "messages", "wb") as messages:
            status = wait(
                subprocess.Popen(command, cwd=directory, stdin=subprocess.DEVNULL, stdout=printed, stderr=messages)
            )
        relay((directory / "messages").read_text(encoding="utf-8", errors="replace"), status, quiet)
        return (directory / "printed").read_bytes()


def wait(process: "subprocess.Popen[bytes]") -> int:
    """Returns the exit status. An interrupt stops the process."""
    try:
        while True:  # on Windows, an interrupt does not end a wait
            with contextlib.suppress(subprocess.TimeoutExpired):
                return process.wait(0.2)
    finally:
        process.kill()
        process.wait()


def relay(messages: str, status: int, quiet: bool) -> None:
    for line in messages.split("\n"):
        if not (line.startswith("{") and line.endswith("}")):
            continue
        said = json.loads(line)
        if said["kind"] == "error":
            raise AutoinflError(said["code"], said["message"])
        for warning in [] if quiet else as_warnings([said]):
            warn(warning)
    if status != 0:
        raise AutoinflError("engine-failed", f"the engine ended with status {status}\n{messages[:1000]}".strip())

"""Errors and warnings. Each has a code, which is stable, and a message, which is not."""

import inspect
import re
import warnings
from typing import NoReturn


def printable(text: str) -> str:
    """Shows the characters that a terminal would obey as escapes."""
    return re.sub("[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]", lambda found: ascii(found[0])[1:-1], text)


class Coded(Exception):
    def __init__(self, code: str, message: str) -> None:
        super().__init__(code, message)
        self.code = code
        self.message = message

    def __str__(self) -> str:
        return f"{printable(self.message)} [{self.code}]"


class AutoinflError(Coded):
    """The analysis could not be made."""


class AutoinflWarning(Coded, UserWarning):
    """The analysis was made, with a doubt."""


class AutoinflNote(AutoinflWarning):
    """The engine's fit differs from that of statsmodels, in a way that it must."""


def refuse(what: str) -> NoReturn:
    raise AutoinflError("unsupported", f"autoinfl cannot take {what}")


def warn(warning: AutoinflWarning) -> None:
    """Warns at the line that called into this package."""
    frame, level = inspect.currentframe(), 1
    while frame is not None and frame.f_globals.get("__name__", "").split(".")[0] == "autoinfl":
        frame, level = frame.f_back, level + 1
    warnings.warn(warning, stacklevel=level)

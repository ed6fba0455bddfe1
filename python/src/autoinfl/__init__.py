"""Local influence for a fitted model: which rows, clusters or assumptions its conclusions hang on."""

from .analysis import local_influence
from .engine import find_engine
from .errors import AutoinflError, AutoinflNote, AutoinflWarning
from .outputs import Figure
from .result import LocalInfluence

__all__ = [
    "AutoinflError", "AutoinflNote", "AutoinflWarning", "Figure", "LocalInfluence", "find_engine", "local_influence",
]

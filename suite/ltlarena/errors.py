"""Errors and warnings that are meant for the user to read."""

import difflib
import importlib
import warnings
from collections.abc import Iterable
from types import ModuleType


class LtlarenaError(Exception):
    """Something the user can put right. The message names the cause and the fix."""


class LimitError(LtlarenaError):
    """The input is valid, but past a stated limit of size or time."""


class LtlarenaWarning(UserWarning):
    """The work goes on, but its result may not be what the user expects."""


def warn(message: str) -> None:
    """Tell the user something without stopping."""
    warnings.warn(message, LtlarenaWarning, stacklevel=2)


def describe(error: BaseException) -> str:
    """The message of an error, with its type unless it was written for the user."""
    return str(error) if isinstance(error, LtlarenaError) else f"{type(error).__name__}: {error}"


def unknown(kind: str, name: str, known: Iterable[str]) -> LtlarenaError:
    """The error for a name that is not among the known ones."""
    names = sorted(known)
    close = difflib.get_close_matches(name, names, n=1)
    hint = f" Did you mean {close[0]!r}?" if close else ""
    return LtlarenaError(f"Unknown {kind} {name!r}.{hint} Known: {', '.join(names) or 'none'}.")


def require(module: str, extra: str) -> ModuleType:
    """Import a module that one of ltlarena's extras provides, or say how to get it."""
    try:
        return importlib.import_module(module)
    except ModuleNotFoundError as error:
        raise LtlarenaError(
            f"This needs the package {error.name!r}, which is not installed. Add it with "
            f"pip install 'ltlarena[{extra}]' (in a checkout: pip install '.[{extra}]')."
        ) from error

"""The limits of the process, which refusals name."""

import operator
import sys

from predjit import _native


def get_limits() -> dict[str, int]:
    """Each limit by its name."""
    return _native.get_limits()


def set_limits(**changes: int) -> None:
    """Changes limits for the predicates that are compiled from now on, and empties the cache."""
    known = get_limits()
    for name, value in changes.items():
        if name not in known:
            raise TypeError(f"{name!r} is no limit; they are {', '.join(known)}")
        least = 0 if name == "cache_bytes" else 1
        if not least <= operator.index(value) <= sys.maxsize:
            raise ValueError(f"{name} must be from {least} to {sys.maxsize}, not {value}")
    _native.set_limits(known | changes)

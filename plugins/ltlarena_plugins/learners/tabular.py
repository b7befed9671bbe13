"""What the tabular learners share."""

import numpy as np

from ltlarena import LimitError, LtlarenaError

MAX_TABLE_BYTES = 8 * 2**30
_CACHE_LINE = 64


def allocate(*shape: int) -> np.ndarray:
    """A table of zeros that starts on a cache line."""
    size = int(np.prod(shape, dtype=object))
    if size * 8 > MAX_TABLE_BYTES:
        raise LimitError(
            f"The table of action values needs {size * 8 / 2**30:.0f} GB, past the limit of "
            f"{MAX_TABLE_BYTES >> 30} GB. Use a task with fewer states or actions."
        )
    memory = np.zeros(size + _CACHE_LINE // 8)
    skip = -memory.ctypes.data % _CACHE_LINE // 8
    return memory[skip : skip + size].reshape(shape)


def check_between(low: float, high: float, **settings: float) -> None:
    for name, value in settings.items():
        if not low <= value <= high:
            raise LtlarenaError(f"learner.{name} must lie from {low:g} to {high:g}, not {value}.")

"""Learning curves."""

import math
from collections.abc import Sequence

from matplotlib.axes import Axes

from ltlarena.pictures.canvas import ACCENT, MUTED, encode, figure, shorten


def curve_picture(curve: Sequence[tuple[int, float]], optimum: float | None, title: str) -> bytes:
    steps, values = zip(*curve, strict=True)
    with figure(6.0, 3.6) as made:
        axes = made.add_axes((0.11, 0.14, 0.86, 0.76))
        frame(axes, steps[0], steps[-1], optimum)
        axes.plot([math.log10(step) for step in steps], values, "o-", ms=3.5, color=ACCENT)
        axes.set(xlabel="steps", ylabel="worst-case probability")
        axes.set_title(shorten(title, 70), y=1.0, size=11)
        return encode(made)


def frame(axes: Axes, first: int, last: int, optimum: float | None) -> None:
    """Axes for probabilities over log10 of the steps, with the optimum as a dashed line."""
    low, high = math.log10(first), math.log10(last)
    powers = range(math.floor(low), math.ceil(high) + 1)
    axes.set_xticks(powers, [f"1e{power}" for power in powers])
    axes.set(xlim=(low - 0.1, high + 0.1), ylim=(-0.04, 1.08), yticks=[0, 0.25, 0.5, 0.75, 1])
    axes.grid(True)
    axes.spines[["top", "right"]].set_visible(False)
    if optimum is not None:
        axes.axhline(optimum, color=MUTED, ls="--", lw=1)
        axes.text(low, optimum + 0.015, f"optimum {optimum:.4g}", size=8, color=MUTED)

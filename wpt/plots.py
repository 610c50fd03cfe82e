"""Figures in the book's style. This module needs matplotlib, the ``plot`` extra."""

from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

try:
    import matplotlib.pyplot as plt
except ModuleNotFoundError as error:
    raise ModuleNotFoundError(
        'plotting needs matplotlib; install the plot extra, with pip install ".[plot]" in a clone'
    ) from error
from matplotlib.axes import Axes
from matplotlib.cbook import normalize_kwargs
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

if TYPE_CHECKING:
    from wpt._region import Region

__all__ = ["figure", "legend", "style"]

# The Okabe-Ito palette, which readers with colour blindness can tell apart.
_BLUE, _RED, _GREEN, _PINK, _ORANGE, _SKY = _PALETTE = (
    "#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9",
)  # fmt: skip


class _Look(NamedTuple):
    label: str | None
    color: str
    linestyle: str
    marker: str = ""
    linewidth: float = 1.8


_LOOKS = {
    "exact": _Look("Exact optimum", "black", "-"),
    "branch-and-bound": _Look("Branch and bound", "black", "-"),
    "multistart": _Look("Many-start search", "black", "-"),
    "paper": _Look("Algorithms 1 and 2", _BLUE, "-"),
    "paper-cvxpy": _Look("Algorithms 1 and 2 (CVXPY)", _SKY, "-"),
    "single-beam": _Look("Baseline 2: single beam", _GREEN, "--"),
    "energy-beamforming": _Look("Baseline 1: energy beamforming", _RED, ":", linewidth=2.2),
    "bound": _Look("Upper bound", _PINK, "-."),
    "guide": _Look(None, "0.45", "--", linewidth=1),
    "dots": _Look(None, "black", "none", "o"),
}
# Where a scheme's region is one point, these tell coinciding schemes apart.
_POINT_MARKERS = {"single-beam": "s", "energy-beamforming": "x"}


def style(name: str, **overrides: Any) -> dict[str, Any]:
    """Keyword arguments for ``Axes.plot`` that give a scheme its label, colour and line.

    Parameters
    ----------
    name : str
        A method of `wpt.solve`, or ``"bound"``, ``"guide"`` (a thin helper line) or ``"dots"``.
    **overrides
        Entries to replace or add.

    Examples
    --------
    >>> from wpt import plots
    >>> plots.style("single-beam")["linestyle"]
    '--'
    """
    if name not in _LOOKS:
        raise ValueError(f"name {name!r} has no style; choose one of {', '.join(_LOOKS)}")
    return _LOOKS[name]._asdict() | {"markersize": 5} | overrides


def figure(
    rows: int = 1, columns: int = 1, height: float | None = None, **options: Any
) -> tuple[Figure, Any]:
    """Like ``pyplot.subplots``, at the width of the page; `height` is in inches."""
    if height is None:
        height = 3.6 if rows == 1 else 2.5 * rows
    fig, axes = plt.subplots(rows, columns, figsize=(6.4, height), layout="constrained", **options)
    for ax in fig.axes:
        ax.set_prop_cycle(color=_PALETTE)
        ax.grid(alpha=0.25)
        if ax.name == "rectilinear":
            ax.spines[["top", "right"]].set_visible(False)
    return fig, axes


def legend(fig: Figure, columns: int = 2) -> None:
    """Put one legend for all of a figure's axes below them, where it hides nothing."""
    entries: dict[str, Any] = {}
    for ax in fig.axes:
        for handle, label in zip(*ax.get_legend_handles_labels(), strict=True):
            entries.setdefault(label, handle)
    fig.legend(entries.values(), entries, loc="outside lower center", ncols=columns, frameon=False)


def _draw_region(region: "Region", ax: Axes | None, overrides: dict[str, Any]) -> Axes:
    microwatts = 1e6 * region.harvested
    n_nodes = microwatts.shape[1]
    if n_nodes not in (2, 3):
        raise ValueError(f"plot draws two or three nodes, not {n_nodes}; use harvested or to_csv")
    if ax is None:
        ax = figure(subplot_kw={"projection": "3d" if n_nodes == 3 else None})[1]
    if (ax.name == "3d") != (n_nodes == 3):
        raise ValueError("ax must have projection='3d' for three nodes, and only then")
    look = style(region.method)
    if n_nodes == 3:
        look |= {"linestyle": "none", "marker": "o", "markersize": 3}
    else:
        microwatts = microwatts[np.lexsort((region.weights[:, 1], -region.weights[:, 0]))]
    if (np.ptp(microwatts, axis=0) <= 0.02 * microwatts.max(axis=0)).all():
        look |= {"marker": _POINT_MARKERS.get(region.method, "o"), "markersize": 7}
        look |= {"markerfacecolor": "none", "markeredgewidth": 1.5}
    look |= normalize_kwargs(overrides, Line2D)
    ax.plot(*microwatts.T, **look)
    # The region reaches to the origin, and the axes must keep growing for later curves.
    if n_nodes == 2:
        ax.update_datalim([(0, 0)])
        ax.lines[-1].sticky_edges.x.append(0)
        ax.lines[-1].sticky_edges.y.append(0)
        ax.autoscale_view()
    for node, axis in zip(range(n_nodes), "xyz", strict=False):
        ax.set(**{f"{axis}label": f"Node {node + 1} harvests (µW)"})
    return ax

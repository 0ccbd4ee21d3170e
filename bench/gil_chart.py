"""Draws what Python programs gain: for each workload, a bar for each peer's speed over stock's."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from chart import COLOURS, save
from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter, StrMethodFormatter
from results import Rows, ratio

LEGENDS = {
    "libpythread": "pythread run",
    "interval 1e-5": "sys.setswitchinterval(1e-5)",
    "free-threaded": "free-threaded build",
}


def draw_gains(rows: Rows, peers: Sequence[str], path: Path) -> None:
    figure = Figure(figsize=(9, 4.6), layout="constrained")
    axes = figure.add_subplot(xscale="log", xlabel="speed, as a multiple of stock Python 3.14's")
    height = 1 / (len(peers) + 1)
    for place, (peer, colour) in enumerate(zip(peers, COLOURS)):
        gains = [ratio(row[peer].values, row["stock"].values) for row in rows.values()]
        positions = [group + (place - 1) * height for group in range(len(rows))]
        lengths = [gain - 1 for gain in gains]
        bars = axes.barh(positions, lengths, height, left=1, color=colour, label=LEGENDS[peer])
        labels = [f"{gain:.0f}" if gain >= 10 else f"{gain:.1f}" for gain in gains]
        axes.bar_label(bars, labels, padding=3, fontsize=8)
    axes.axvline(1, color="black", linewidth=0.8)
    axes.set_xlim(left=0.2)
    axes.set_yticks(range(len(rows)), list(rows))
    axes.invert_yaxis()
    axes.xaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
    axes.xaxis.set_minor_formatter(NullFormatter())
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(loc="lower right", frameon=False)
    save(figure, path)

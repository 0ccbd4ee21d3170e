"""Draws the lock table: a panel for each amount of work, a bar for each peer."""

from __future__ import annotations

from pathlib import Path

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter, ScalarFormatter
from results import Row, Rows
from tables.lock import LOCK_PEERS, THREAD_COUNTS, WORK, contended_row
from targets import OURS

PEERS = (OURS, *LOCK_PEERS)
COLOURS = ("#d55e00", "#0072b2", "#56b4e9", "#555555", "#009e73", "#cc79a7")
TITLES = {
    "empty": "no work",
    "100 ns": "100 ns of work inside and outside",
    "2 us": "2 µs of work inside and outside",
}


def draw_panel(axes: Axes, rows: dict[int, Row], logarithmic: bool) -> None:
    width = 1 / (len(PEERS) + 1)
    for place, (peer, colour) in enumerate(zip(PEERS, COLOURS)):
        samples = [row[peer] for row in rows.values()]
        below = [each.median - each.quartiles[0] for each in samples]
        above = [each.quartiles[1] - each.median for each in samples]
        offset = (place - (len(PEERS) - 1) / 2) * width
        positions = [group + offset for group in range(len(rows))]
        heights = [each.median for each in samples]
        axes.bar(positions, heights, width, yerr=[below, above], color=colour, label=peer)
    axes.set_xticks(range(len(rows)), [str(threads) for threads in rows])
    axes.set_xlabel("threads")
    axes.spines[["top", "right"]].set_visible(False)
    if logarithmic:
        axes.set_yscale("log")
        axes.set_ylim(bottom=1)
        axes.yaxis.set_major_locator(LogLocator(subs=(1, 3)))
        axes.yaxis.set_major_formatter(ScalarFormatter())
        axes.yaxis.set_minor_formatter(NullFormatter())


def draw(table: Rows, path: Path) -> None:
    figure = Figure(figsize=(11, 3.8), layout="constrained")
    for place, work in enumerate(WORK, 1):
        rows = {threads: table[contended_row(threads, work)] for threads in THREAD_COUNTS}
        axes = figure.add_subplot(1, len(WORK), place, title=TITLES[work])
        if work == "empty":
            draw_panel(axes, {1: table["uncontended"], **rows}, logarithmic=True)
            axes.set_title(f"{TITLES[work]} (log scale)")
            axes.set_ylabel("ns per acquire and release; lower is better")
            figure.legend(loc="outside upper center", ncols=len(PEERS), frameon=False)
        else:
            draw_panel(axes, rows, logarithmic=False)
    save(figure, path)


def save(figure: Figure, path: Path) -> None:
    """Writes an SVG file that is the same whenever the figures are."""
    with matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": OURS}):
        figure.savefig(path, metadata={"Date": None})

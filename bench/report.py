"""A run as Markdown tables and as JSON."""

from __future__ import annotations

from dataclasses import asdict
from statistics import median
from typing import Any

from cells import Cell
from results import Results, Samples
from tabulate import tabulate
from targets import Target

NANOSECONDS_IN = {"us": 1e3, "ms": 1e6}
LEGEND = (
    "Each entry is the median, in nanoseconds for an operation unless it has a unit, ± half the "
    "interquartile range; then the worst sample, and the CPU nanoseconds for an operation."
)


def figure(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"


def entry(samples: Samples | None, unit: str) -> str:
    if samples is None:
        return ""
    if unit == "bytes":
        return f"{figure(samples.median)} bytes"
    scale = NANOSECONDS_IN.get(unit, 1)
    shown_unit = "" if unit == "ns" else f" {unit}"
    parts = [
        f"{figure(samples.median / scale)}{shown_unit} ±{samples.spread:.0%}",
        f"worst {figure(samples.worst / scale)}",
    ]
    if unit not in NANOSECONDS_IN:
        parts.append(f"CPU {figure(samples.cpu)}")
    parts += (f"{name} {figure(median(values))}" for name, values in samples.figures.items())
    return ", ".join(parts)


def markdown(rows: list[list[str]], headers: list[str]) -> str:
    return tabulate(rows, headers, tablefmt="github", disable_numparse=True)


def verdict_row(target: Target) -> list[str]:
    bound = f"{'≥' if target.at_least else '≤'} {target.bound:g}"
    return [target.what, f"{target.measured:.2f}", bound, "met" if target.met else "MISSED"]


def as_text(
    cells: dict[str, list[Cell]], results: Results, targets: dict[str, list[Target]]
) -> str:
    units = {(name, cell.row): cell.unit for name, listed in cells.items() for cell in listed}
    parts = [LEGEND]
    for name, table in results.items():
        peers = list(dict.fromkeys(peer for row in table.values() for peer in row))
        rows = [
            [label, *(entry(row.get(peer), units[name, label]) for peer in peers)]
            for label, row in table.items()
        ]
        parts.append(markdown(rows, [name, *peers]))
        if verdicts := [verdict_row(target) for target in targets.get(name, [])]:
            parts.append(markdown(verdicts, ["ratio", "measured", "target", ""]))
    met = [target.met for listed in targets.values() for target in listed]
    parts.append(f"{sum(met)} of {len(met)} targets met.")
    return "\n\n".join(parts)


def as_json(results: Results, targets: dict[str, list[Target]]) -> dict[str, Any]:
    def summary(samples: Samples) -> dict[str, Any]:
        medians = {"median": samples.median, "spread": samples.spread, "cpu": samples.cpu}
        return {**medians, "worst": samples.worst, **asdict(samples)}

    return {
        name: {
            "rows": {
                label: {peer: summary(samples) for peer, samples in row.items()}
                for label, row in table.items()
            },
            "targets": [{**asdict(target), "met": target.met} for target in targets.get(name, [])],
        }
        for name, table in results.items()
    }

"""The samples of a run, and their summaries."""

from __future__ import annotations

import statistics
from dataclasses import dataclass, field


@dataclass
class Samples:
    values: list[float] = field(default_factory=list)
    cpu_times: list[float] = field(default_factory=list)
    figures: dict[str, list[float]] = field(default_factory=dict)  # a workload's NAME=NUMBER
    is_rate: bool = False  # more is better

    def add(self, line: str) -> None:
        """Adds the sample that a command printed."""
        value, cpu, *named = line.split()
        self.values.append(float(value))
        self.cpu_times.append(float(cpu))
        for name, _, number in (each.partition("=") for each in named):
            self.figures.setdefault(name, []).append(float(number))

    @property
    def median(self) -> float:
        return statistics.median(self.values)

    @property
    def worst(self) -> float:
        return min(self.values) if self.is_rate else max(self.values)

    @property
    def cpu(self) -> float:
        return statistics.median(self.cpu_times)

    @property
    def quartiles(self) -> tuple[float, float]:
        if len(self.values) < 2:
            return self.median, self.median
        low, _, high = statistics.quantiles(self.values, method="inclusive")
        return low, high

    @property
    def spread(self) -> float:
        """Half the interquartile range, as a fraction of the median."""
        low, high = self.quartiles
        return (high - low) / 2 / self.median if self.median else 0


def ratio(these: list[float], those: list[float]) -> float:
    """The median of the ratios of neighbouring samples, which a slow spell moves alike."""
    return statistics.median(this / that for this, that in zip(these, those))


Row = dict[str, Samples]  # by peer
Rows = dict[str, Row]  # by the name of the row
Results = dict[str, Rows]  # by the name of the table

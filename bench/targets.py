"""A target is a ratio that the project aims for, worked out from the samples of one run."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from results import Row, Rows, ratio

OURS = "libpythread"


@dataclass(frozen=True)
class Target:
    what: str
    measured: float
    bound: float
    at_least: bool = False

    @property
    def met(self) -> bool:
        return self.measured >= self.bound if self.at_least else self.measured <= self.bound


def _time_ratio(row: Row, these: str, those: str) -> float:
    if row[these].is_rate:
        these, those = those, these
    return ratio(row[these].values, row[those].values)


def time_within(bound: float, name: str, row: Row, peer: str, ours: str = OURS) -> Target:
    return Target(f"{name}: time / {peer}", _time_ratio(row, ours, peer), bound)


def faster_by(bound: float, name: str, row: Row, peer: str, ours: str = OURS) -> Target:
    return Target(f"{name}: speed / {peer}", _time_ratio(row, peer, ours), bound, at_least=True)


def cpu_within(bound: float, name: str, row: Row, peer: str, ours: str = OURS) -> Target:
    return Target(f"{name}: CPU / {peer}", ratio(row[ours].cpu_times, row[peer].cpu_times), bound)


def worst_within(bound: float, name: str, row: Row, peer: str, ours: str = OURS) -> Target:
    slowdown = row[ours].worst / row[peer].worst
    measured = 1 / slowdown if row[ours].is_rate else slowdown
    return Target(f"{name}: worst time / {peer}'s worst", measured, bound)


def every_row_within(bound: float, peer: str) -> Callable[[Rows], Iterator[Target]]:
    return lambda rows: (time_within(bound, name, row, peer) for name, row in rows.items())

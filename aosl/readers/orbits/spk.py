"""Spacecraft trajectories in SPICE SPK kernels, sampled into tables once the span is known."""

from collections.abc import Iterable

from aosl.model.satellites import Satellite


def sample_kernels(
    satellites: Iterable[Satellite], start_s: float, end_s: float
) -> list[Satellite]:
    return list(satellites)

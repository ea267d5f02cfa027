"""The fit over many turns, on functions that are known in closed form."""

import numpy as np
import pytest

from aosl.search import periodic

TOLERANCE = 1e-11
DENSE_TURNS = np.linspace(0, periodic.TURNS, 2001)


def rosette(turns, e=0.01):
    """A drifting ellipse, whose harmonics fall off by `e`: not a sum of the fit's own terms."""
    angle_rad = 2 * np.pi * turns + 0.004 * turns + 2e-5 * turns**2
    radius = 1 / (1 + e * np.cos(angle_rad - 0.003 * turns))
    return radius * np.array([np.cos(angle_rad), np.sin(angle_rad)])


def is_accepted(function):
    return periodic.repeats(function(periodic.sample_turns())[:, None], TOLERANCE).item()


def test_a_slowly_changing_cycle_is_found_between_its_samples():
    fitted = rosette(periodic.sample_turns()) @ periodic.weights(DENSE_TURNS)

    assert is_accepted(rosette)
    assert np.abs(fitted - rosette(DENSE_TURNS)).max() < TOLERANCE


@pytest.mark.parametrize("turn", np.arange(0.3, periodic.TURNS, 1.1))
@pytest.mark.parametrize("power", [0, 1], ids=["jump", "corner"])
def test_a_slight_break_anywhere_is_refused(turn, power):
    assert not is_accepted(lambda t: rosette(t) + 1e-8 * (t > turn) * (t - turn) ** power)


@pytest.mark.parametrize(
    "function",
    [
        lambda turns: rosette(turns, e=0.4),
        lambda turns: rosette(1.05 * turns),
        lambda turns: np.where(turns < 15, rosette(turns), np.nan),
    ],
    ids=["too many harmonics", "another period", "not finite"],
)
def test_what_the_terms_cannot_follow_is_refused(function):
    assert not is_accepted(function)

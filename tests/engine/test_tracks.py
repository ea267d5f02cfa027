"""The fitted curves against the orbits that they stand in for."""

import numpy as np
import pytest

from aosl.engine.ground import GroundSurvey
from aosl.engine.stats import Stats
from aosl.orbits.locate import positions_km
from tests.engine.cases import ORBITS, plan_for, random_elements, station


def fitted(kind):
    rng = np.random.default_rng(11)
    plan = plan_for([random_elements(rng, kind) for _ in range(12)], [station()], hours=48)
    movers = [mover for batch in plan.batches for mover in batch.movers]
    job, stats = plan.job._replace(prefilter=False), Stats()
    survey = GroundSurvey(job, stats, movers, job.groups[0])
    arcs = survey.timeline.arcs(np.full(len(movers), -np.inf), np.full(len(movers), np.inf))
    legs = [leg for mover in movers for leg in mover.orbit.legs]
    return job.sky, legs, arcs, survey.candidates(arcs, None)[0].position, stats


@pytest.mark.parametrize("kind", ORBITS)
def test_curves_cover_the_span_and_are_within_a_millimetre(kind):
    sky, legs, _, curves, _ = fitted(kind)
    leg, start_s, end_s = curves.pieces
    piece = np.argsort(leg, kind="stable").repeat(5)
    time_s = np.random.default_rng(0).uniform(start_s[piece], end_s[piece])

    true_km = positions_km(sky, legs, leg[piece], time_s, "earth", "earth")

    assert (end_s - start_s).sum() == pytest.approx(sum(leg.end_s - leg.start_s for leg in legs))
    assert np.linalg.norm(curves.at(piece, time_s) - true_km, axis=0).max() < 1e-6


def test_the_arcs_of_a_low_orbit_share_their_samples():
    *_, arcs, _, stats = fitted("low")
    assert stats.propagations < 8 * len(arcs.leg)  # Apart, each would take twelve.

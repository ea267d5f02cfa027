"""`aosl run`: a station that follows its scheduled passes unattended.

Start with `loop.py`, which ties the rest together:

- What to follow. `sources.py` reads the config and orbits, `plans.py` turns them into a *plan*,
  which is the scheduled passes of the next day or two, and `planner.py` renews that every few
  hours.
- How to follow it. `equipment.py` works out where to point and what to tune to, and `device.py`
  keeps each device's connection alive. `hamlib.py` speaks the daemons' protocol. `rotctld.py` and
  `stops.py` work a rotator through it, and `rigctld.py` and `tuning.py` a radio. `hooks.py` runs
  the user's commands.
- When. `clock.py` has the real clock, and the fast one of `--rehearse`.
"""

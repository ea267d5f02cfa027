"""Orbit data turned into legs, which give a satellite's state at any time."""

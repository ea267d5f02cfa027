"""Frames, bodies and the air: everything about a place and time that no satellite changes."""

"""Readers of the file formats that hold orbits and targets."""

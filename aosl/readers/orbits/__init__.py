"""Orbit files of every format, told apart by their content."""

"""Regions on the sphere, from users' outlines to something that the search can query."""

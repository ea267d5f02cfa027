"""The analytic prefilter: when a satellite can be within a target's outer cone.

Section numbers and equations are those of the area-target paper, applied to short arcs.
"""

"""From a config, Python values and flags to one checked `Request`."""

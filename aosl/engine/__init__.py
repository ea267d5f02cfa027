"""From a scene to its windows: plan, cut into independent tasks, search, and put in order."""

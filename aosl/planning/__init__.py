"""From windows to a plan: conflict-free schedules and coverage statistics."""

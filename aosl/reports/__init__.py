"""Windows, samples and coverage, written as tables, data files, calendars and pages."""

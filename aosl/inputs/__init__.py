"""From bytes to values: sources, decoding, tables, and numbers, angles and times as typed."""

"""Files of stations, areas and terrain masks. Their format is told by content."""

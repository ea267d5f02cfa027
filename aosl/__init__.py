"""Contact windows of satellites over stations, areas and volumes."""

"""One self-contained page: a timeline, a table, a sky plot and a map."""

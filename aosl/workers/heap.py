"""Memory settings for a process that is all ours: the program, or one of its workers."""

import gc


def tune_memory() -> None:
    # Imports and catalogues make many lasting objects and few cycles: scanning them is waste.
    gc.set_threshold(100_000)
    # glibc keeps as much free memory as the largest block yet freed, up to 32 MB, and hands the
    # rest back. One such block, never touched, saves page faults that take a tenth of a search.
    bytes(30 << 20)

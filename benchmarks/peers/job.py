"""What the peers' scripts share: the same arguments in, the same CSV out.

Usage of each: SCRIPT ELEMENTS.3le STATIONS.csv START DAYS MIN_ELEVATION_DEG
"""

import csv
import sys
from datetime import datetime, timedelta
from pathlib import Path

_lines = Path(sys.argv[1]).read_text().splitlines()
_, *_rows = csv.reader(Path(sys.argv[2]).read_text().splitlines())

SATELLITES = list(zip(_lines[0::3], _lines[1::3], _lines[2::3], strict=True))
STATIONS = [(name, *map(float, numbers)) for name, *numbers in _rows]
START = datetime.fromisoformat(sys.argv[3])
END = START + timedelta(days=float(sys.argv[4]))
MIN_ELEVATION_DEG = float(sys.argv[5])


def write(windows, extra_fields=()):
    """Write rows of satellite, station, AOS and LOS, in order of AOS."""
    writer = csv.writer(sys.stdout, lineterminator="\n")
    writer.writerow(["satellite", "target", "aos", "los", *extra_fields])
    writer.writerows(sorted(windows, key=lambda window: window[2]))

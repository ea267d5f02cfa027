"""Running a command on a small design orbit, as a user would."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

SITE = ("--station", "Home=40,-4")
ORBIT = {
    "name": "Concept",
    "epoch": "2026-03-01T00:00:00Z",
    "a_km": 7000,
    "e": 0,
    "i_deg": 45,
    "raan_deg": 0,
    "argp_deg": 0,
    "true_anomaly_deg": 0,
}


def aosl(command, *flags, **keys):
    """Return what a command prints, with `keys` laid over a config of one satellite."""
    with tempfile.TemporaryDirectory() as folder:
        config = Path(folder, "aosl.yaml")
        config.write_text(json.dumps({"start": ORBIT["epoch"], "orbits": [ORBIT]} | keys))
        line = [sys.executable, "-m", "aosl", command, config, *flags]
        done = subprocess.run(line, capture_output=True, check=False)
    assert done.returncode == 0, done.stderr.decode()
    return done.stdout.decode()

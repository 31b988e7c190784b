"""Prints the newest Python on PATH or in pyenv, if it is of a later series than this one."""

import os
import re
import subprocess
import sys
from pathlib import Path

# Pre-releases are passed over, since the dependencies may have no wheels for them yet.
PROBE = """
import ensurepip, ssl, sys
assert sys.implementation.name == "cpython" and sys.version_info.releaselevel == "final"
assert "t" not in sys.abiflags
print(*sys.version_info[:3])
"""


def candidates():
    pyenv = Path(os.environ.get("PYENV_ROOT", Path.home() / ".pyenv"))
    for folder in [*pyenv.glob("versions/*/bin"), *map(Path, os.get_exec_path())]:
        for path in folder.glob("python3.*"):
            series = re.fullmatch(r"python3\.(\d+)", path.name)
            if series and int(series[1]) > sys.version_info.minor and os.access(path, os.X_OK):
                yield path


versions = {}
for python in candidates():
    probe = subprocess.run([python, "-c", PROBE], capture_output=True, text=True)
    if probe.returncode == 0:
        versions[python] = [int(part) for part in probe.stdout.split()]
if versions:
    print(max(versions, key=versions.get))

"""Finds the Gazebo that is installed."""

import shutil
import subprocess
from dataclasses import dataclass
from pathlib import Path


@dataclass
class Gazebo:
    release: str
    command: list[str]
    pipe: Path

    def message(self, name: str) -> str:
        return ("ignition" if self.release == "fortress" else "gz") + ".msgs." + name


def find_gazebo() -> tuple[str, list[str]] | None:
    """The gz and ign commands also come with libraries that are not the simulator, so ask them what they can do."""
    for release, tool, verb in (("harmonic", "gz", "sim"), ("fortress", "ign", "gazebo")):
        if shutil.which(tool):
            verbs = subprocess.run([tool, "--commands"], capture_output=True, text=True, check=False).stdout
            if verb in verbs.split():
                return release, [tool, verb]
    return None

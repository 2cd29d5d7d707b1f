import sys
from pathlib import Path

sys.path.append(str(Path(__file__).parents[2] / "node" / "ros" / "test"))

from terminal import peer, ros2

__all__ = ["peer", "ros2"]

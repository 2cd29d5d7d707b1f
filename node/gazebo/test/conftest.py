import os
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

HERE = Path(__file__).parent
sys.path += [str(HERE.parents[2] / folder / "test") for folder in ("node/ros", "launch")]

from installed import Gazebo, find_gazebo
from programs import has_package
from terminal import peer, ros2

__all__ = ["peer", "ros2"]


def pytest_addoption(parser):
    parser.addoption("--carries", type=int, default=4, help="how often test_creep.py has each shelf carried")


@pytest.fixture(scope="session")
def installed_gazebo(tmp_path_factory):
    if not (found := find_gazebo()):
        pytest.skip("neither gz sim nor ign gazebo is installed")
    release, command = found
    build = tmp_path_factory.mktemp("pipe")
    fortress = f"-DFORTRESS={release == 'fortress'}"
    subprocess.run(["cmake", "-S", HERE / "transport", "-B", build, "-Wno-dev", fortress], check=True)
    subprocess.run(["cmake", "--build", build], check=True)
    return Gazebo(release, command, build / "gazebo_pipe")


@pytest.fixture
def gazebo(installed_gazebo, tmp_path, monkeypatch):
    """Gazebo with a package ros_gz_bridge. Where the real one is absent, relay.py is put in its place."""
    if not has_package("ros_gz_bridge"):
        prefix = tmp_path / "relay"
        marker = prefix / "share/ament_index/resource_index/packages/ros_gz_bridge"
        program = prefix / "lib/ros_gz_bridge/parameter_bridge"
        relay = shlex.join(map(str, [sys.executable, HERE / "relay.py", installed_gazebo.pipe]))
        for path, content in ((marker, ""), (program, f'#!/bin/sh\nexec {relay} "$@"\n')):
            path.parent.mkdir(parents=True)
            path.write_text(content)
        program.chmod(0o755)
        monkeypatch.setenv("AMENT_PREFIX_PATH", str(prefix), prepend=os.pathsep)
    return installed_gazebo

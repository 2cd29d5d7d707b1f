import itertools
import os
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

HERE = Path(__file__).parent
sys.path.append(str(HERE.parent.parent / "ros" / "test"))

from harness import Peer, require_isolation
from programs import Gazebo, find_gazebo, has_package

domains = itertools.cycle(range(100, 0, -1))


def pytest_addoption(parser):
    parser.addoption("--carries", type=int, default=4, help="how often test_creep.py has each shelf carried")


@pytest.fixture
def peer(tmp_path, monkeypatch):
    """One rclpy node, in a home folder, a ROS domain and a Gazebo partition of the test's own."""
    require_isolation()
    settings = {"HOME": tmp_path, "XDG_STATE_HOME": tmp_path / "state", "ROS_DOMAIN_ID": next(domains)}
    for prefix in ("GZ", "IGN"):
        settings |= {f"{prefix}_IP": "127.0.0.1", f"{prefix}_PARTITION": tmp_path.name}
    for name, value in settings.items():
        monkeypatch.setenv(name, str(value))
    peer = Peer(tmp_path)
    yield peer
    peer.close()


@pytest.fixture
def ros2(peer):
    """Runs the ros2 command to its end, and returns what it printed."""
    if not shutil.which("ros2") or not has_package("ros2launch"):
        pytest.skip("the ros2 command, with ros2 launch, is not installed")

    def run(*args):
        done = subprocess.run(["ros2", *args], capture_output=True, text=True, timeout=60, check=False)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    yield run
    run("daemon", "stop")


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

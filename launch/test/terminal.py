"""Fixtures for tests that use ROS 2 as a person at a terminal does."""

import itertools
import shutil
import subprocess

import pytest
from harness import Peer, require_isolation
from programs import has_package

domains = itertools.cycle(range(100, 0, -1))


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

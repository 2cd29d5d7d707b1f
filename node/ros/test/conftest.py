import itertools

import pytest
from harness import Peer, require_isolation

domains = itertools.cycle(range(1, 100))


@pytest.fixture
def peer(tmp_path, monkeypatch):
    """A ROS domain and a default store of the test's own, with one rclpy node."""
    require_isolation()
    monkeypatch.setenv("ROS_DOMAIN_ID", str(next(domains)))
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path))
    peer = Peer(tmp_path)
    yield peer
    peer.close()

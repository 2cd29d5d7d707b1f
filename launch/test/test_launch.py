"""The launch files and the shipped settings, through the real ros2 command where they need it."""

import json
import re
import shlex
from pathlib import Path

import pytest
import yaml
from crest.msg import LiftStatus
from geometry_msgs.msg import TwistStamped
from harness import Http
from programs import Program, finished_job, launch, parameters, shipped

MANUAL = Path(__file__).parents[2] / "docs" / "integrator" / "launch.md"
BRISK = {"speed": 4, "acceleration": 12, "turn_rate": 6, "turn_acceleration": 40, "lift_time": "200ms", "odom_rate": 50}


@pytest.fixture
def site(peer):
    path = peer.folder / "two robots.json"
    robots = [{"name": "agv-7", "at": [0, 0]}, {"name": "0001", "at": [3, 0]}]
    shelves = [{"name": "a", "at": [1, 1], "to": [2, 2]}, {"name": "b", "at": [2, 1], "to": [1, 2]}]
    path.write_text(json.dumps({"version": 1, "grid": ["...."] * 3, "robots": robots, "shelves": shelves}))
    return path


def parameter_file(peer, common, fleet=None):
    sections = {"/**": common, "/**/crest": fleet}
    path = peer.folder / "my params.yaml"
    path.write_text(json.dumps({node: {"ros__parameters": values} for node, values in sections.items() if values}))
    return path


def documented_commands():
    """The manual's commands for a running node, each with the words that it says they print."""
    lines = re.findall(r"^ros2 ((?:node|param|topic|service) .*?) +# (.*)$", MANUAL.read_text(), re.MULTILINE)
    return [(shlex.split(command), answer) for command, answer in lines]


def test_simulated_robots_move_the_example_and_answer_the_documented_commands(peer, ros2):
    # Left to start with the first command, the daemon would answer the second before it knows the graph.
    ros2("daemon", "start")
    terminal = launch(peer, "sim.launch.py", params_file=parameter_file(peer, BRISK))
    assert finished_job(peer, 1).delivered == 14
    peer.until(lambda: {"/crest", "/crest_robots"} <= set(ros2("node", "list").split()), "ros2 to see the nodes")
    commands = documented_commands()
    assert {command[0] for command, _ in commands} == {"node", "param", "topic", "service"}
    for command, answer in commands:
        assert answer in ros2(*command)
    assert finished_job(peer, 2).delivered == 1
    assert len(terminal.members()) == 3
    terminal.ctrl_c()


def test_simulated_robots_in_a_namespace_leave_the_real_store_alone(peer, ros2, site):
    store = peer.folder / "real.db"
    settings = parameter_file(peer, BRISK, fleet={"store": str(store)})
    terminal = launch(peer, "sim.launch.py", scenario=site, namespace="hall/b", params_file=settings)
    assert finished_job(peer, 1, "/hall/b").delivered == 2
    topics = {name for name, _ in peer.node.get_topic_names_and_types()}
    assert {"/hall/b/agv_7/odom", "/hall/b/robot_0001/trajectory"} <= topics
    assert {name for name in topics if not name.startswith("/hall/b/")} <= {
        "/crest_claims", "/diagnostics", "/parameter_events", "/rosout", "/tf", "/tf_static"
    }
    terminal.ctrl_c()
    assert not store.exists()


def test_the_fleet_node_takes_its_arguments(peer, ros2, site):
    http, store = Http(), peer.folder / "my fleet.db"
    store.write_text("no store")
    terminal = launch(peer, "fleet.launch.py", scenario=site, listen=http.address, store=store, fresh="true")
    peer.until(lambda: http.get("/readyz")[0] == 503, "the node to wait for its robots")
    peer.start("sim-robots", site)
    peer.until(lambda: http.get("/readyz")[0] == 200, "the node to be ready")
    terminal.ctrl_c()
    assert [old.read_text() for old in peer.folder.glob("my fleet.db.*.old")] == ["no store"]
    assert store.stat().st_size > 0


@pytest.mark.parametrize(("robot", "token", "node"), [("agv-7", "agv_7", "agv_7"), ("0001", "robot_0001", "0001")])
def test_the_drive_node_takes_its_arguments(peer, ros2, robot, token, node):
    settings = parameter_file(peer, {"cmd_vel_stamped": True})
    terminal = launch(peer, "drive.launch.py", robot=robot, namespace="hall", params_file=settings)
    statuses = peer.collect(LiftStatus, f"/hall/{token}/lift_status")
    velocities = peer.collect(TwistStamped, f"/hall/{token}/cmd_vel")
    peer.until(lambda: statuses and velocities, "the robot's topics")
    assert parameters(peer, f"/hall/crest_drive_{node}")["use_sim_time"] is False
    terminal.ctrl_c()


@pytest.mark.parametrize("file", ["sim.launch.py", "fleet.launch.py", "gazebo.launch.py"])
def test_a_bad_scenario_ends_the_launch_and_says_why(peer, ros2, site, file):
    site.write_text(site.read_text().replace("[2, 2]", "[9, 9]"))
    terminal = launch(peer, file, scenario=site)
    peer.finish(terminal)
    assert "[9, 9]" in terminal.output()
    assert terminal.members() == []


@pytest.mark.parametrize("file", ["sim.launch.py", "fleet.launch.py", "drive.launch.py", "gazebo.launch.py"])
def test_the_manual_lists_every_argument(ros2, file):
    arguments = re.findall(r"^ +'(\w+)':$", ros2("launch", "crest", file, "--show-args"), re.MULTILINE)
    assert "namespace" in arguments
    assert [name for name in arguments if f"| `{name}` |" not in MANUAL.read_text()] == []


def test_the_shipped_parameters_are_the_defaults(peer, site):
    wanted = yaml.safe_load(shipped("params.yaml").read_text())["/**"]["ros__parameters"]
    peer.start("run", site)
    peer.start("drive", "agv-7")
    defaults = parameters(peer, "/crest") | parameters(peer, "/crest_drive")
    assert {name: defaults.get(name) for name in wanted} == wanted


def test_rviz_shows_topics_as_the_node_publishes_them(peer, site):
    peer.start("run", site, "--ros-args", "-r", "__ns:=/hall")
    kinds = {"Map": "nav_msgs/msg/OccupancyGrid", "MarkerArray": "visualization_msgs/msg/MarkerArray"}
    displays = yaml.safe_load(shipped("crest.rviz").read_text())["Visualization Manager"]["Displays"]
    assert len(displays) == len(kinds)
    for display in displays:
        topic = display["Topic"]
        name = "/hall/" + topic["Value"]
        [publisher] = peer.until(lambda name=name: peer.node.get_publishers_info_by_topic(name), name)
        assert publisher.topic_type == kinds[display["Class"].rpartition("/")[2]]
        assert publisher.qos_profile.durability.name == topic["Durability Policy"].upper().replace(" ", "_")
        assert publisher.qos_profile.reliability.name == topic["Reliability Policy"].upper()


def test_the_dds_profile_enlarges_the_socket_buffers(peer, site, monkeypatch):
    allowed = int(Path("/proc/sys/net/core/rmem_max").read_text())
    monkeypatch.setenv("FASTDDS_BUILTIN_TRANSPORTS", "UDPv4")
    monkeypatch.setenv("FASTRTPS_DEFAULT_PROFILES_FILE", str(shipped("fastdds.xml")))
    node = peer.start("run", site)
    parameters(peer, "/crest")
    sockets = Program(peer, "ss", "--udp", "--all", "--memory", "--processes", "--oneline")
    assert peer.finish(sockets) == 0
    sizes = re.findall(rf"pid={node.child.pid},.*\brb(\d+)", sockets.output())
    # Linux grants no more than rmem_max, and reports twice what it granted.
    assert max(map(int, sizes)) == 2 * min(allowed, 4 << 20)

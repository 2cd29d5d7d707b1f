"""One fleet of ROS 2 robots and two kinds of VDA 5050 vehicle."""

import signal

from direct import LIMITS, DirectRobot
from harness import Http
from vehicles import ROOT, Broker, Vehicles
from world import World, crossing

PACE = ["--speed=4", "--lift-time=0.2"]
LIFTER = """
vda5050:
  prefix: hall/2/agv
  protocol_version: 2.1.0
  map_id: ground
  loads: ignored
  lift_on: own_order
  pick: {type: liftUp, parameters: {height: 0.06}}
  drop: {type: liftDown, parameters: {height: 0.06}}
"""
LIFTER_OPTIONS = ["--prefix=hall/2/agv", "--protocol-version=2.1.0", "--map-id=ground", "--loads=never"]
LIFTER_OPTIONS += ["--pick=liftUp", "--drop=liftDown", "--needs=height=0.06"]


def test_ros_robots_and_two_kinds_of_vehicle_share_a_job(peer):
    scenario = crossing("a", "b", "c")
    scenario["robots"].append({"name": "d", "at": [6, 4]})
    scenario["robots"][1] |= {"vda5050": "acme/0007"}
    scenario["robots"][2] |= {"vda5050": "lowco/12", "kind": "lifter"}
    # Each robot starts beside a shelf of its own.
    scenario["shelves"] += [{"name": "s4", "at": [1, 4], "to": [3, 0]}, {"name": "s5", "at": [5, 4], "to": [0, 2]}]
    world, http, carriers = World(peer, scenario), Http(), set()
    (kind := peer.folder / "lifter.yaml").write_text(LIFTER)

    def delivered():
        carriers.update(name for name, robot in world.robots.items() if robot.load)
        return world.delivered()

    with Broker(world) as broker:
        broker.start()
        DirectRobot(world, "a")
        DirectRobot(world, "d")
        Vehicles(broker, "", *PACE)
        Vehicles(broker, "lifter", *PACE, *LIFTER_OPTIONS)
        kinds = ["--config", ROOT / "config/vda5050/virtual-agv.yaml", f"--kinds=lifter={kind}"]
        node = peer.start("run", world.path, "--listen", http.address, "--mqtt", broker.url, *kinds, *LIMITS)
        peer.until(delivered, "every shelf to be on its goal")
        peer.until(lambda: '"done"' in http.get("/api/v1/jobs/1")[1], "the job to be done")
        assert carriers >= {"b", "c"} and carriers & {"a", "d"}
        assert not any(topic.startswith(("/b/", "/c/")) for topic, _ in peer.node.get_topic_names_and_types())
        assert peer.finish(node, signal.SIGINT) == 0
        report = broker.audit()
        assert "order of 2.0.0" in report and "order of 2.1.0" in report

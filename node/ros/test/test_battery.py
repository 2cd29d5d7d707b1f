"""Batteries, with a robot that knows only the standard messages, and with the simulated ones."""

import json
import math

from crest.msg import Notice
from direct import LIMITS, DirectRobot
from harness import LATCHED
from sensor_msgs.msg import BatteryState
from std_msgs.msg import Bool
from world import World

SITE = {
    "version": 1,
    "grid": [".....", ".....", "....."],
    "robots": [{"name": "a", "at": [0, 0]}],
    "shelves": [{"name": "s", "at": [1, 1], "to": [3, 1]}],
    "chargers": [{"name": "C1", "at": [4, 2]}],
}


class Pack:
    """It misses the first order of each kind, and takes a second to let go of the charger."""

    def __init__(self, world, name, level):
        self.world, self.body, self.level = world, world.robots[name], level
        self.orders, self.wanted, self.closed_for, self.quiet = [], False, 0.0, 0.0
        self.reports = world.peer.node.create_publisher(BatteryState, f"{name}/battery_state", 10)
        world.peer.node.create_subscription(Bool, f"{name}/charge", self.obey, 10)
        world.machines.append(self)

    def obey(self, order):
        if order.data in self.orders:
            self.wanted = order.data
        self.orders.append(order.data)

    def step(self, dt):
        self.closed_for = 1.0 if self.wanted else self.closed_for - dt
        if charging := self.closed_for > 0:
            assert (self.body.x, self.body.y) == self.world.centre([4, 2]), "it charges, but is not on the charger"
            self.level = min(self.level + 0.15 * dt, 0.99)
        self.quiet += dt
        if self.quiet >= 0.1:
            self.quiet = 0
            state = BatteryState(present=True, percentage=math.nan, charge=20 * self.level, capacity=20.0)
            state.power_supply_status = state.POWER_SUPPLY_STATUS_DISCHARGING
            if charging:
                state.power_supply_status = state.POWER_SUPPLY_STATUS_CHARGING
            state.header.stamp = self.world.stamp()
            self.reports.publish(state)


def test_a_low_robot_charges_before_it_works(peer):
    world = World(peer, SITE)
    pack = Pack(world, "a", 0.09)
    notices = peer.collect(Notice, "/crest/notices", LATCHED)
    peer.start("run", world.path, "--listen", "127.0.0.1:0", *LIMITS)
    peer.until(pack.reports.get_subscription_count, "the node to listen to the battery")
    heard = world.now + 0.5
    peer.until(lambda: world.now > heard, "some reports")
    DirectRobot(world, "a")

    peer.until(lambda: world.lifts, "the lift")
    assert pack.level > 0.3 and pack.orders[0] and not pack.orders[-1]
    peer.until(world.delivered, "the shelf to be on its goal")
    kinds = [notice.kind for notice in notices if notice.kind.startswith("charge")]
    assert kinds[:3] == ["charge_sent", "charge_started", "charge_ended"]


def test_simulated_robots_report_their_batteries_and_obey_the_order_to_charge(peer):
    site = peer.folder / "site.json"
    site.write_text(json.dumps({**SITE, "robots": [{"name": "a", "at": [4, 2]}]}))
    states = peer.collect(BatteryState, "/a/battery_state")
    orders = peer.node.create_publisher(Bool, "/a/charge", 1)
    peer.start("sim-robots", site, "--battery-life=1m", "--charge-time=1h")
    peer.until(lambda: states and states[-1].percentage < 0.999 and orders.get_subscription_count(), "a drain")
    assert states[-1].present and states[-1].power_supply_status == BatteryState.POWER_SUPPLY_STATUS_DISCHARGING
    orders.publish(Bool(data=True))
    peer.until(lambda: states[-1].power_supply_status == BatteryState.POWER_SUPPLY_STATUS_CHARGING, "the charge")

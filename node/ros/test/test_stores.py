"""A site's export, a backup and the confirmation of its restore, as ROS services."""

import json
import signal

from crest.msg import Outcome
from crest.srv import ConfirmStore, ExportSite, GetBackup, GetFleet
from direct import LIMITS, DirectRobot
from world import World, crossing


def test_a_backup_is_restored_and_confirmed(peer):
    scenario = crossing("a")
    for shelf in scenario["shelves"]:
        shelf.pop("to", None)
    world = World(peer, scenario)
    DirectRobot(world, "a")

    def fleet():
        return peer.call(GetFleet, "/crest/get_fleet")

    node = peer.start("run", world.path, "--listen=none", *LIMITS)
    peer.until(lambda: fleet().ready, "readiness")
    assert json.loads(peer.call(ExportSite, "/crest/export_site").text)["shelves"] == scenario["shelves"]
    assert peer.call(ExportSite, "/crest/export_site", format="xlsx").outcome.cause == Outcome.INVALID
    backup, store = peer.folder / "backup.json", peer.folder / "restored.db"
    backup.write_text(peer.call(GetBackup, "/crest/get_backup").text)
    assert peer.finish(node, signal.SIGTERM) == 0

    assert peer.finish(peer.start("restore", backup, "--store", store)) == 0
    peer.start("run", world.path, "--listen=none", f"--store={store}", *LIMITS)
    peer.until(lambda: [alarm.kind for alarm in fleet().alarms] == ["store_restored"], "the alarm")
    assert not fleet().ready
    peer.until(lambda: peer.call(ConfirmStore, "/crest/confirm_store").outcome.cause == Outcome.OK, "the confirmation")
    peer.until(lambda: fleet().ready, "readiness")

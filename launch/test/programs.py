"""Runs Gazebo and launch files as a user's terminal would."""

import contextlib
import os
import pty
import signal
import subprocess
from pathlib import Path
from typing import Any

from ament_index_python import get_package_share_path, get_resources
from crest.msg import Job, JobList
from harness import LATCHED, PATIENCE, Peer, Process
from rcl_interfaces.srv import GetParameters, ListParameters
from rclpy.parameter import parameter_value_to_python

# Gazebo runs no faster than real time, and slower on a busy machine.
GAZEBO_PATIENCE = 1800


def has_package(name: str) -> bool:
    return name in get_resources("packages")


def shipped(name: str) -> Path:
    return get_package_share_path("crest") / "config" / name


class Program(Process):
    """Any command beside the test, with its output in a file. The peer watches it and cleans up."""

    def __init__(self, peer: Peer, *command: object, **options: Any) -> None:
        self.peer, self.should_run = peer, True
        self.log = peer.folder / f"{len(peer.processes)}-program.log"
        with self.log.open("w") as output:
            self.child = subprocess.Popen(list(map(str, command)), stdout=output, stderr=output, **options)
        peer.processes.append(self)


class ShellJob(Program):
    """A line of a shell, in a process group of its own but in the test's session, where nice counts."""

    def __init__(self, peer: Peer, line: str) -> None:
        super().__init__(peer, "bash", "-c", line.removesuffix("&"), process_group=0)

    def kill(self) -> None:
        self.should_run = False
        with contextlib.suppress(ProcessLookupError):
            os.killpg(self.child.pid, signal.SIGKILL)
        self.child.wait()


class Terminal(Program):
    """A command in a session of its own, with a terminal for its input."""

    def __init__(self, peer: Peer, *command: object) -> None:
        self.keyboard, line = pty.openpty()
        super().__init__(peer, *command, stdin=line, start_new_session=True, env=os.environ | {"PYTHONUNBUFFERED": "1"})
        os.close(line)

    def members(self) -> list[int]:
        """The live processes that the command has started, however indirectly, and itself."""
        found = []
        for stat in Path("/proc").glob("[0-9]*/stat"):
            with contextlib.suppress(OSError):
                state, _parent, _group, session = stat.read_text().rpartition(")")[2].split()[:4]
                if int(session) == self.child.pid and state != "Z":
                    found.append(int(stat.parent.name))
        return found

    def ctrl_c(self) -> None:
        """Everything must stop on the first signal, cleanly, and leave nothing behind."""
        os.killpg(self.child.pid, signal.SIGINT)
        assert self.peer.finish(self) == 0
        assert self.members() == []
        for trouble in ("process has died", "escalating to", "Traceback"):
            assert trouble not in self.output()

    def kill(self) -> None:
        for member in self.members():
            with contextlib.suppress(ProcessLookupError):
                os.kill(member, signal.SIGKILL)
        self.child.wait()
        os.close(self.keyboard)


def launch(peer: Peer, file: str, **arguments: object) -> Terminal:
    return Terminal(peer, "ros2", "launch", "crest", file, *(f"{name}:={value}" for name, value in arguments.items()))


def parameters(peer: Peer, node: str) -> dict[str, Any]:
    names = list(peer.call(ListParameters, f"{node}/list_parameters").result.names)
    values = peer.call(GetParameters, f"{node}/get_parameters", names=names).values
    return dict(zip(names, map(parameter_value_to_python, values), strict=True))


def finished_job(peer: Peer, number: int, namespace: str = "", patience: float = PATIENCE) -> Job:
    lists: list[JobList] = []
    subscription = peer.node.create_subscription(JobList, f"{namespace}/crest/jobs", lists.append, LATCHED)

    def done() -> Job | None:
        jobs = lists[-1].jobs if lists else []
        return next((job for job in jobs if job.id == number and job.state == Job.DONE), None)

    job = peer.until(done, f"job {number} to be done", patience)
    peer.node.destroy_subscription(subscription)
    return job

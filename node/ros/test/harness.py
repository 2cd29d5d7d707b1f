"""Runs the installed crest binary, and talks to it as any rclpy node would."""

import json
import os
import signal
import socket
import subprocess
import time
import urllib.error
import urllib.request
from collections.abc import Callable
from pathlib import Path
from typing import Any

import rclpy
from rclpy.executors import SingleThreadedExecutor
from rclpy.qos import DurabilityPolicy, QoSProfile
from rclpy.signals import SignalHandlerOptions

# No test waits this long unless it is failing.
PATIENCE = 120.0
LATCHED = QoSProfile(depth=100, durability=DurabilityPolicy.TRANSIENT_LOCAL)


def binary() -> Path:
    for prefix in os.environ.get("AMENT_PREFIX_PATH", "").split(":"):
        if (path := Path(prefix, "lib/crest/crest")).is_file():
            return path
    raise RuntimeError("crest is not in a sourced install space; run this through .ci/ros-test")


def require_isolation() -> None:
    """Test robots must never meet real ones."""
    links = json.loads(subprocess.check_output(["ip", "-json", "link", "show", "up"]))
    if any(link.get("ifname", "lo") != "lo" for link in links):
        raise RuntimeError("this needs a network namespace with only loopback; run it through .ci/ros-test")


class Process:
    """One crest command, with its output in a file."""

    def __init__(self, log: Path, *args: object) -> None:
        self.log = log
        with log.open("w") as output:
            self.child = subprocess.Popen(
                [binary(), *map(str, args)], stdin=subprocess.DEVNULL, stdout=output, stderr=output
            )
        self.should_run = True

    def output(self) -> str:
        return self.log.read_text()

    def kill(self) -> None:
        self.should_run = False
        self.child.kill()
        self.child.wait()


class Http:
    """A free port on loopback, and a client of the node that listens there."""

    def __init__(self) -> None:
        with socket.create_server(("127.0.0.1", 0)) as server:
            self.address = f"127.0.0.1:{server.getsockname()[1]}"
        self.opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))

    def get(self, path: str) -> tuple[int, str]:
        """Returns status 0 if nothing listens."""
        try:
            with self.opener.open(f"http://{self.address}{path}", timeout=PATIENCE) as response:
                return response.status, response.read().decode()
        except urllib.error.HTTPError as refusal:
            return refusal.code, refusal.read().decode()
        except OSError:
            return 0, ""

    def metrics(self) -> dict[str, float]:
        samples = (line.rpartition(" ") for line in self.get("/metrics")[1].splitlines() if line[:1] != "#")
        return {name: float(value) for name, _, value in samples}


class Peer:
    """An rclpy node on one thread: its callbacks run, and their assertions fail, within until."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.processes: list[Process] = []
        self.context = rclpy.Context()
        rclpy.init(context=self.context, signal_handler_options=SignalHandlerOptions.NO)
        self.node = rclpy.create_node("peer", context=self.context, start_parameter_services=False)
        self.executor = SingleThreadedExecutor(context=self.context)
        self.executor.add_node(self.node)
        self.clients: dict[str, Any] = {}

    def close(self) -> None:
        for process in self.processes:
            process.kill()
            print(f"--- {process.child.args!r}\n{process.output()}")
        self.executor.shutdown()
        self.node.destroy_node()
        self.context.shutdown()

    def start(self, *args: object) -> Process:
        self.processes.append(Process(self.folder / f"{len(self.processes)}-{args[0]}.log", *args))
        return self.processes[-1]

    def until(self, condition: Callable[[], Any], what: str, patience: float = PATIENCE) -> Any:
        """Spins until condition gives something true, and returns that. It asks at most 50 times a second."""
        deadline = time.monotonic() + patience
        while not (result := condition()):
            assert time.monotonic() < deadline, f"timed out waiting for {what}"
            for process in self.processes:
                assert not process.should_run or process.child.poll() is None, f"{process.child.args!r} has ended"
            again = time.monotonic() + 0.02
            while time.monotonic() < again:
                self.executor.spin_once(timeout_sec=0.02)
        return result

    def finish(self, process: Process, how: signal.Signals | None = None) -> int:
        """Returns a process's exit status, after sending it a signal if one is given."""
        process.should_run = False
        if how is not None:
            process.child.send_signal(how)
        self.until(lambda: process.child.poll() is not None, "the process to end")
        return process.child.returncode

    def collect(self, kind: Any, topic: str, qos: Any = 100) -> list[Any]:
        """Returns a list that fills with a topic's messages."""
        messages: list[Any] = []
        self.node.create_subscription(kind, topic, messages.append, qos)
        return messages

    def call(self, kind: Any, service: str, /, **fields: Any) -> Any:
        if service not in self.clients:
            self.clients[service] = self.node.create_client(kind, service)
        self.until(self.clients[service].service_is_ready, service)
        answer = self.clients[service].call_async(kind.Request(**fields))
        self.until(answer.done, f"the answer of {service}")
        return answer.result()

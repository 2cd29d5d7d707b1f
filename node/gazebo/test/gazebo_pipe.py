"""Gazebo's topics from Python, through the program in transport/."""

import json
import os
import subprocess
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any

# A Gazebo message in protobuf's JSON form, which leaves out fields that are zero.
Message = dict[str, Any]


class GazeboPipe:
    """Callbacks run on a thread of the pipe's own. One that falls behind gets only a topic's newest message."""

    def __init__(self, program: Path) -> None:
        # Its own process group keeps Ctrl-C from it. It ends when its input does.
        self._process = subprocess.Popen([program], stdin=subprocess.PIPE, stdout=subprocess.PIPE, process_group=0)
        self._callbacks: dict[str, Callable[[Message], None]] = {}
        self._reader = threading.Thread(target=self._read, daemon=True)
        self._reader.start()

    def subscribe(self, topic: str, kind: str, callback: Callable[[Message], None], rate: int = 0) -> None:
        self._callbacks[topic] = callback
        self._send(f"subscribe {topic} {kind} {rate}")

    def advertise(self, topic: str, kind: str) -> None:
        self._send(f"advertise {topic} {kind}")

    def publish(self, topic: str, message: Message) -> None:
        self._send(f"publish {topic} {json.dumps(message, separators=(',', ':'))}")

    def close(self) -> None:
        self._process.kill()
        self._process.wait()
        self._reader.join()

    def _send(self, line: str) -> None:
        os.write(self._process.stdin.fileno(), f"{line}\n".encode())

    def _read(self) -> None:
        unfinished = b""
        while chunk := os.read(self._process.stdout.fileno(), 1 << 20):
            *lines, unfinished = (unfinished + chunk).split(b"\n")
            for topic, message in dict(line.split(b" ", 1) for line in lines).items():
                self._callbacks[topic.decode()](json.loads(message))

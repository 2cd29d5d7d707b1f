"""A broker on loopback, and virtual VDA 5050 vehicles that move bodies of a World."""

import json
import os
import shutil
import socket
import subprocess
from pathlib import Path
from typing import Self

from harness import Http
from world import World

ROOT = Path(__file__).parents[3]
CACHE = Path(os.environ.get("CREST_CACHE") or Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "crest"))
# It prints every message in the form that audit.py reads. The client comes with vda-5050-lib.
TAP = """
const client = require("mqtt").connect(process.argv[1]);
client.on("message", (topic, payload) => console.log(JSON.stringify({ topic, payload: String(payload) })));
client.subscribe("#", () => console.log(JSON.stringify({ topic: "", payload: "" })));
"""


class Broker:
    def __init__(self, world: World) -> None:
        self.world, self.children = world, []
        self.port = int(Http().address.split(":")[1])
        self.url = f"mqtt://127.0.0.1:{self.port}"

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for child in self.children:
            child.kill()
            child.wait()

    def run(self, name: str, program: str, *args: object) -> Path:
        """Starts a program, and returns the file of its standard output."""
        path = shutil.which(program) or shutil.which(program, path="/usr/sbin")
        assert path, f"{program} is missing; .ci/install installs it"
        environment = os.environ | {"NODE_PATH": str(CACHE / "vda-5050-lib-1.4.0/node_modules")}
        output = self.world.peer.folder / f"{name}.out"
        with output.open("w") as file:
            self.children.append(subprocess.Popen([path, *map(str, args)], stdin=subprocess.DEVNULL, stdout=file, env=environment))
        return output

    def start(self) -> None:
        settings = self.world.peer.folder / "mosquitto.conf"
        settings.write_text(f"user root\nset_tcp_nodelay true\nlistener {self.port} 127.0.0.1\nallow_anonymous true\n")
        self.run("broker", "mosquitto", "-c", settings)
        self.world.peer.until(self.listens, "the broker")
        self.messages = self.run("tap", "node", "-e", TAP, self.url)
        self.world.peer.until(self.messages.read_text, "the tap")

    def listens(self) -> bool:
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", self.port)) == 0

    def audit(self) -> str:
        """Holds the node's messages to the standard's schemas, and to vda5050-sdk."""
        command = [CACHE / "vda5050-sdk-0.2.0/bin/python", "-I", ROOT / "node/internal/peers/audit.py", ""]
        whole_lines = self.messages.read_text().rpartition("\n")[0]
        result = subprocess.run(command, input=whole_lines, capture_output=True, text=True, check=False)
        assert result.returncode == 0, result.stdout + result.stderr
        return result.stdout


class Vehicles:
    """Those of one kind."""

    def __init__(self, broker: Broker, kind: str, *options: str) -> None:
        self.world, self.read = broker.world, 0
        script = ROOT / "config/vda5050/virtual-agv.js"
        self.truth = broker.run(f"kind-{kind}", "node", script, f"--broker={broker.url}", f"--kind={kind}", *options, self.world.path)
        self.world.machines.append(self)

    def step(self, dt: float) -> None:
        with self.truth.open("rb") as file:
            file.seek(self.read)
            lines = [line for line in file if line.endswith(b"\n")]
        self.read += sum(map(len, lines))
        for robot in (robot for line in lines for robot in json.loads(line)["robots"]):
            body = self.world.robots[robot["name"]]
            body.x, body.y = self.world.centre([robot["x"], robot["y"]])
            body.carry()
            if not robot["loaded"]:
                body.load = None
            elif not body.load:
                self.world.lift(body)
                assert body.load, f"{body} lifts under no shelf"

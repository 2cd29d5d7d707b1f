"""An etcd cluster on loopback, and a wire to it that a test can cut."""

import contextlib
import platform
import shutil
import socket
import subprocess
import threading
from pathlib import Path

from harness import Http


class Etcd:
    def __init__(self, folder: Path, size: int) -> None:
        program = shutil.which("etcd")
        assert program, "etcd is not on the PATH; .ci/install installs it"
        self.clients, peers = [Http() for _ in range(size)], [Http().address for _ in range(size)]
        cluster = ",".join(f"m{i}=http://{address}" for i, address in enumerate(peers))
        environment = {"ETCD_UNSUPPORTED_ARCH": "arm64"} if platform.machine() == "aarch64" else {}
        self.members: list[subprocess.Popen[bytes]] = []
        for i, (client, peer) in enumerate(zip(self.clients, peers, strict=True)):
            command = [program, f"--name=m{i}", f"--data-dir={folder}/m{i}", f"--initial-cluster={cluster}"]
            command += [f"--{flag}=http://{client.address}" for flag in ("listen-client-urls", "advertise-client-urls")]
            command += [f"--{flag}=http://{peer}" for flag in ("listen-peer-urls", "initial-advertise-peer-urls")]
            with (folder / f"m{i}.log").open("w") as log:
                self.members.append(subprocess.Popen(command, stdout=log, stderr=log, env=environment))

    def leader(self) -> subprocess.Popen[bytes] | None:
        """The member that leads etcd itself."""
        leading = (client.metrics().get("etcd_server_is_leader") for client in self.clients)
        return next((member for member, leads in zip(self.members, leading, strict=True) if leads), None)

    def close(self) -> None:
        for member in self.members:
            member.kill()
            member.wait()


class Wire:
    """Passes connections on to some addresses. While it is cut, neither end is told, and what they send arrives later."""

    def __init__(self, targets: list[str]) -> None:
        self.whole = threading.Event()
        self.whole.set()
        self.listeners = [socket.create_server(("127.0.0.1", 0)) for _ in targets]
        self.addresses = [f"127.0.0.1:{listener.getsockname()[1]}" for listener in self.listeners]
        for listener, target in zip(self.listeners, targets, strict=True):
            threading.Thread(target=self.accept, args=(listener, int(target.split(":")[1])), daemon=True).start()

    def accept(self, listener: socket.socket, port: int) -> None:
        with contextlib.suppress(OSError):
            while True:
                threading.Thread(target=self.join, args=(listener.accept()[0], port), daemon=True).start()

    def join(self, near: socket.socket, port: int) -> None:
        self.whole.wait()
        with contextlib.suppress(OSError), near, socket.create_connection(("127.0.0.1", port)) as far:
            for end in (near, far):
                end.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            back = threading.Thread(target=self.carry, args=(far, near), daemon=True)
            back.start()
            self.carry(near, far)
            back.join()

    def carry(self, source: socket.socket, sink: socket.socket) -> None:
        with contextlib.suppress(OSError):
            while data := source.recv(1 << 16):
                self.whole.wait()
                sink.sendall(data)
        self.whole.wait()
        with contextlib.suppress(OSError):
            sink.shutdown(socket.SHUT_RDWR)

    def close(self) -> None:
        self.whole.set()
        for listener in self.listeners:
            listener.shutdown(socket.SHUT_RDWR)
            listener.close()

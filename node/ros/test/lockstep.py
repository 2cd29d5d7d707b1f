"""Tells when processes have done all that they were given, so that a busy machine only makes simulated time slower."""

import os
import threading
import time
from collections.abc import Iterable


def busy(pid: int) -> bool:
    """Whether a thread, other than the caller, runs, waits for a core or waits for the disk."""
    try:
        for thread in os.listdir(f"/proc/{pid}/task"):
            if int(thread) != threading.get_native_id():
                file = os.open(f"/proc/{pid}/task/{thread}/stat", os.O_RDONLY)
                try:
                    state = os.read(file, 64).rpartition(b") ")[2][:1]
                finally:
                    os.close(file)
                if state in (b"R", b"D"):
                    return True
    except (FileNotFoundError, ProcessLookupError):
        return os.path.exists(f"/proc/{pid}")
    return False


def settle(pids: Iterable[int], patience: float = 0.1) -> bool:
    """Waits until the processes are idle, and then our own DDS threads, which have their answers by then.

    A datagram on loopback wakes its reader before the sender goes on, so no message is on its way meanwhile.
    """
    deadline = time.monotonic() + patience
    for pid in (*pids, os.getpid()):
        while busy(pid):
            if time.monotonic() > deadline:
                return False
            time.sleep(0.0003)
    return True

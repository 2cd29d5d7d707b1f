"""Measures the fleet node over ROS 2 and UDP, with simulated robots in a second process.

.ci/ros-test run python3 node/ros/test/benchmark.py SCENARIO
"""

import argparse
import os
import re
import tempfile
import time
from pathlib import Path

from harness import Http, Process, require_isolation

Samples = dict[str, float]
Buckets = list[tuple[float, float]]
HISTOGRAMS = {
    "robot's publish to the node": "crest_report_transit_seconds",
    "then to the published clearance": "crest_report_to_clearance_seconds",
    "a save": "crest_save_duration_seconds",
    "a planning round": "crest_planning_duration_seconds",
}


def cpu_seconds(process: Process) -> float:
    fields = Path(f"/proc/{process.child.pid}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def buckets_of(samples: Samples, histogram: str) -> Buckets:
    pattern = re.compile(histogram + r'_bucket\{(?:phase="round",)?le="(.*)"\}')
    return sorted((float(match[1]), count) for name, count in samples.items() if (match := pattern.fullmatch(name)))


def quantile(buckets: Buckets, share: float) -> str:
    """Gives the bounds of the bucket that holds it, since a histogram knows no more."""
    lower = 0.0
    for upper, count in buckets:
        if count > 0 and count >= share * buckets[-1][1]:
            return f"{lower * 1000:g} to {upper * 1000:g} ms"
        lower = upper
    return "no samples"


def watch(seconds: float, processes: list[Process]) -> None:
    time.sleep(seconds)
    for process in processes:
        if process.child.poll() is not None:
            raise SystemExit(process.output())


def measure(http: Http, processes: list[Process], warm_up: float, seconds: float) -> None:
    started = time.monotonic()
    while (ready := http.get("/readyz"))[0] != 200:
        if time.monotonic() - started > 600:
            raise SystemExit(f"not ready after 10 minutes: {ready[1]}")
        watch(1, processes)
    print(f"ready after {time.monotonic() - started:.0f} s", flush=True)
    watch(warm_up, processes)

    first, cpu, started = http.metrics(), [cpu_seconds(process) for process in processes], time.monotonic()
    watch(seconds, processes)
    last, elapsed = http.metrics(), time.monotonic() - started
    gained = {name: value - first.get(name, 0) for name, value in last.items()}
    for title, histogram in HISTOGRAMS.items():
        buckets = buckets_of(gained, histogram)
        print(f"{title}: p50 {quantile(buckets, 0.5)}, p99 {quantile(buckets, 0.99)}, {buckets[-1][1]:.0f} samples")
    heard, lost = gained["crest_report_transit_seconds_count"], gained['crest_lost_reports_total{reason="transport"}']
    print(f"reports: {heard / elapsed:.0f} a second, {100 * lost / max(heard + lost, 1):.2f}% lost")
    cores = [(cpu_seconds(process) - before) / elapsed for process, before in zip(processes, cpu, strict=True)]
    print(f"cores: node {cores[0]:.2f}, robots {cores[1]:.2f}")
    print(f"node's memory: {last['process_resident_memory_bytes'] / 1e6:.0f} MB")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("scenario")
    parser.add_argument("--seconds", type=float, default=60, help="how long to measure")
    parser.add_argument("--warm-up", type=float, default=10, help="seconds to leave out once the fleet is ready")
    args = parser.parse_args()
    require_isolation()
    with tempfile.TemporaryDirectory() as name:
        folder, http = Path(name), Http()
        processes = [
            Process(folder / "run.log", "run", args.scenario, "--listen", http.address, "--store", folder / "store.db"),
            Process(folder / "robots.log", "sim-robots", args.scenario, "--odom-rate=20"),
        ]
        try:
            measure(http, processes, args.warm_up, args.seconds)
        finally:
            for process in processes:
                process.kill()


if __name__ == "__main__":
    main()

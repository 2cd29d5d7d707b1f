#!/usr/bin/env python3
"""A small warehouse system. It has shelves brought to stations, hears of them by webhook, and releases them.

It takes the webhook's secret from CREST_WEBHOOK_SECRET, and the API's token, if there is one, from CREST_TOKEN.
A real one would keep its orders and the last event's ID in its database, and release a shelf when the picker says so.
"""

import argparse
import base64
import hmac
import json
import os
import sys
import time
import urllib.error
import urllib.parse
import urllib.request
import uuid
from http.server import BaseHTTPRequestHandler, HTTPServer
from typing import Any

LARGEST_BODY = 4 << 20
TOLERANCE = 300  # seconds; an older request may be a replay


def is_signed(key: bytes, message_id: str, timestamp: str, signatures: str, body: bytes) -> bool:
    if not timestamp.isdecimal() or abs(time.time() - float(timestamp)) > TOLERANCE:
        return False
    expected = b"v1," + base64.b64encode(hmac.digest(key, f"{message_id}.{timestamp}.".encode() + body, "sha256"))
    return any(hmac.compare_digest(expected, signature) for signature in signatures.encode().split())


class Warehouse:
    def __init__(self, server: str) -> None:
        self.server = server.rstrip("/")
        self.open_orders: set[str] = set()
        self.failures = 0
        self.last_event = 0

    def post(self, path: str, body: dict[str, Any]) -> None:
        headers = {"Content-Type": "application/json"}
        if token := os.environ.get("CREST_TOKEN"):
            headers["Authorization"] = f"Bearer {token}"
        request = urllib.request.Request(f"{self.server}/api/v1{path}", json.dumps(body).encode(), headers)
        urllib.request.urlopen(request, timeout=10).close()

    def order(self, shelf: str, station: str) -> None:
        key = f"order-{uuid.uuid4()}"  # With its key, a job is safe to send again.
        self.open_orders.add(key)
        self.post("/jobs", {"key": key, "moves": [{"shelf": shelf, "via": [station]}]})

    def take(self, event: dict[str, Any]) -> None:
        if event["id"] <= self.last_event:
            return
        if self.last_event and event["previous"] != self.last_event:
            print("events may be missing; compare the open orders with /api/v1/jobs", file=sys.stderr)
        if event.get("key") in self.open_orders:
            self.advance(event)
        self.last_event = event["id"]

    def advance(self, event: dict[str, Any]) -> None:
        print(json.dumps({name: event[name] for name in ("type", "shelf", "station", "cell", "reason") if name in event}), flush=True)
        if event["type"] == "arrived":
            # A release names its visit, so a repeat cannot send the next shelf away.
            station = urllib.parse.quote(event["station"], safe="")
            self.post(f"/stations/{station}/release", {name: event[name] for name in ("job", "shelf", "visit")})
        if event["final"]:
            self.open_orders.remove(event["key"])
            self.failures += event["type"] == "failed"


def receiver(warehouse: Warehouse, key: bytes) -> type[BaseHTTPRequestHandler]:
    class Receiver(BaseHTTPRequestHandler):
        timeout = 10

        def do_POST(self) -> None:
            self.send_response_only(self.take())
            self.end_headers()

        def take(self) -> int:
            length = self.headers.get("Content-Length", "")
            if not length.isdecimal() or int(length) > LARGEST_BODY:
                return 400
            body = self.rfile.read(int(length))
            message_id, timestamp, signatures = (self.headers.get(f"webhook-{name}", "") for name in ("id", "timestamp", "signature"))
            if not is_signed(key, message_id, timestamp, signatures, body):
                return 401
            try:
                for event in json.loads(body)["events"]:
                    warehouse.take(event)
            except OSError as error:
                print(f"a release has failed, so the node will repeat its event: {error}", file=sys.stderr)
                return 503
            return 204

    return Receiver


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--server", default="http://127.0.0.1:8080", help="the fleet node")
    parser.add_argument("--port", type=int, default=8090, help="where to take webhooks, on loopback")
    parser.add_argument("--visit", nargs=2, action="append", required=True, metavar=("SHELF", "STATION"))
    options = parser.parse_args()
    key = base64.b64decode(os.environ.get("CREST_WEBHOOK_SECRET", "").removeprefix("whsec_"))
    if not key:
        sys.exit("CREST_WEBHOOK_SECRET is not set")
    warehouse = Warehouse(options.server)
    with HTTPServer(("127.0.0.1", options.port), receiver(warehouse, key)) as server:
        try:
            for shelf, station in options.visit:
                warehouse.order(shelf, station)
        except urllib.error.HTTPError as refusal:
            sys.exit(f"the node refuses an order: {refusal.read().decode()}")
        except OSError as error:
            sys.exit(f"the node cannot be reached: {error}")
        while warehouse.open_orders:
            server.handle_request()
    sys.exit(1 if warehouse.failures else 0)


if __name__ == "__main__":
    main()

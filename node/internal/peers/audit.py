"""Judges a master's messages, which come as JSON Lines on standard input, with vda5050-sdk.

The sdk carries the standard's schemas of 2.1, which every message must pass. If the argument names a folder,
a message must also pass FOLDER/VERSION/TOPIC.schema for the version in its header.
"""

import json
import sys
from collections import Counter
from pathlib import Path
from typing import Any

from vda5050.domain.order.acceptance import OrderAcceptancePolicy
from vda5050.domain.order.validation import order_structure_errors
from vda5050.domain.sessions.vehicle_session import VehicleSession
from vda5050.identity import VehicleKey
from vda5050.model.instant_actions import InstantActions
from vda5050.model.order import Order
from vda5050.model.state import State
from vda5050.validation import SchemaValidator


class Audit:
    def __init__(self, folder: str) -> None:
        self.folder = folder
        self.validators = {"": SchemaValidator()}
        self.counts: Counter[str] = Counter()
        # The last order and the last state of each vehicle, by the start of its topics.
        self.orders: dict[str, Any] = {}
        self.states: dict[str, str] = {}

    def hear(self, topic: str, payload: str) -> list[str]:
        vehicle, _, name = topic.rpartition("/")
        if not topic:
            self.orders.clear()
            self.states.clear()
        elif name == "state":
            self.states[vehicle] = payload
        elif name in ("order", "instantActions"):
            message = json.loads(payload)
            if faults := self.schema_faults(name, message):
                return faults
            self.counts[f"{name} of {message['version']}"] += 1
            if name == "order":
                return self.order_faults(vehicle, Order.model_validate(message))
            InstantActions.model_validate(message)
        return []

    def schema_faults(self, name: str, message: dict[str, Any]) -> list[str]:
        version = message.get("version", "") if self.folder else ""
        if version not in self.validators:
            self.validators[version] = SchemaValidator(Path(self.folder, version))
        return [fault for key in {"", version} for fault in self.validators[key].errors(name, message)]

    def order_faults(self, vehicle: str, order: Any) -> list[str]:
        before, self.orders[vehicle] = self.orders.get(vehicle), order
        state = State.model_validate_json(self.states[vehicle]) if vehicle in self.states else None
        # An update cannot be judged if the tap missed its order, or if it crossed the news of the vehicle's restart.
        if state is None or order.order_update_id > 0 and (before is None or state.order_id == ""):
            self.counts["orders judged by their form alone"] += 1
            return list(order_structure_errors(order))
        session = VehicleSession(VehicleKey(order.manufacturer, order.serial_number), before, state)
        result = OrderAcceptancePolicy().evaluate(order, session)
        return [] if result.accepted else [f"{result.decision.value}: {result.detail}"]


def main() -> int:
    audit, failed = Audit(sys.argv[1]), 0
    for number, line in enumerate(sys.stdin, 1):
        heard = json.loads(line)
        for fault in audit.hear(heard["topic"], heard["payload"]):
            failed += 1
            if failed <= 10:
                print(f"message {number} on {heard['topic']}: {fault}")
    print(f"{failed} faults;", ", ".join(f"{count} {what}" for what, count in sorted(audit.counts.items())))
    return 1 if failed or not audit.counts else 0


if __name__ == "__main__":
    sys.exit(main())

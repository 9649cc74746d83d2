"""A DSAAM adapter: takt fuzz dsaam -- python3 examples/adapters/dsaam.py

It breaks ties at random, as the paper does. takt accepts every order.
"""

from __future__ import annotations

import json
import random
import sys
from collections import deque
from dataclasses import dataclass, field
from typing import Any

# The order of things that have the same timestamp.
PHASES: dict[str, int] = {"state": 0, "input": 1, "observation": 2}


@dataclass
class Port:
    flow: str
    kind: str
    time: int
    periods: list[int]
    capacity: int
    buffer: deque[dict[str, Any]] = field(default_factory=deque)

    def turn(self) -> tuple[int, int]:
        return self.time, PHASES[self.kind]


class Node:
    def __init__(self, declarations: list[dict[str, Any]]) -> None:
        self.chance = random.Random(1)
        self.ports = {
            d["flow"]: Port(d["flow"], d.get("kind", "input"), d["start"], d["periods"], d.get("buffer", 0))
            for d in declarations
        }

    def receive(self, message: dict[str, Any]) -> dict[str, Any]:
        port = self.ports[message["flow"]]
        fits = len(port.buffer) < port.capacity
        if fits:
            port.buffer.append(message)
        return {"ok": fits}

    def step(self) -> dict[str, Any]:
        earliest = min(port.turn() for port in self.ports.values())
        port = self.chance.choice([p for p in self.ports.values() if p.turn() == earliest])
        now = port.time
        if port.kind != "input":
            port.time += self.chance.choice(port.periods)
            return {"did": "emit", "flow": port.flow, "time": now, "next": port.time}
        if not port.buffer:
            return {"did": "wait"}
        message = port.buffer.popleft()
        port.time = message["next"]
        return {"did": "consume", "flow": port.flow, "time": now, "value": message["value"]}


def main() -> None:
    node = Node([])
    for line in sys.stdin.buffer:
        request = json.loads(line)
        reply: dict[str, Any]
        if request["op"] == "init":
            node = Node(request["inputs"] + request["outputs"])
            reply = {"ok": True}
        elif request["op"] == "recv":
            reply = node.receive(request)
        else:
            reply = node.step()
        print(json.dumps(reply), flush=True)


if __name__ == "__main__":
    main()

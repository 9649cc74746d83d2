"""A DSAAM adapter: takt fuzz dsaam -- python3 examples/adapters/dsaam.py

It is one node, and takt plays its sources and sinks. Each line of input is a request in JSON,
and gets one line in reply. It breaks ties at random, as the paper does; takt accepts every order.
"""

from __future__ import annotations

import json
import random
import sys
from collections import deque
from dataclasses import dataclass, field
from typing import Any

# At one timestamp, a node emits its state, then reads its inputs, and then emits what it observed.
PHASES: dict[str, int] = {"state": 0, "input": 1, "observation": 2}


@dataclass
class Port:
    """The node's end of a flow, which is an input or an output."""

    flow: str
    kind: str
    time: int  # The timestamp of the next message to consume or emit.
    periods: list[int]
    capacity: int
    buffer: deque[dict[str, Any]] = field(default_factory=deque)

    def turn(self) -> tuple[int, int]:
        """The port with the lowest turn goes first."""
        return self.time, PHASES[self.kind]


class Node:
    def __init__(self, declarations: list[dict[str, Any]]) -> None:
        self.random: random.Random = random.Random(1)
        self.ports: dict[str, Port] = {}
        for declared in declarations:
            self.ports[declared["flow"]] = Port(
                flow=declared["flow"],
                kind=declared.get("kind", "input"),
                time=declared["start"],
                periods=declared["periods"],
                capacity=declared.get("buffer", 0),
            )

    def receive(self, message: dict[str, Any]) -> dict[str, Any]:
        """Buffers a message. If there is no room, takt offers it again later."""
        port = self.ports[message["flow"]]
        fits = len(port.buffer) < port.capacity
        if fits:
            port.buffer.append(message)
        return {"ok": fits}

    def step(self) -> dict[str, Any]:
        """Deals with the earliest port. If that is an input without a message, the node must wait."""
        earliest = min(port.turn() for port in self.ports.values())
        tied = [port for port in self.ports.values() if port.turn() == earliest]
        port = self.random.choice(tied)
        now = port.time

        if port.kind != "input":
            port.time += self.random.choice(port.periods)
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

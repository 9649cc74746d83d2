"""An asset that joins a countup run over NATS, with no scenario and no library.

    python3 asset.py HOST:PORT RUN NAME STEP CORE

STEP is in the scenario's ticks. A real asset would use a NATS client, which reconnects.
"""

import json
import re
import select
import socket
import sys
import time
import uuid
from typing import Any, Iterator

BEAT: float = 0.2
PATIENCE: float = 5.0


def token(name: str) -> str:
    return re.sub(rb"[^\w-]", lambda m: b"%%%02X" % m[0][0], name.encode()).decode()


class Nats:
    """The three commands of the NATS client protocol that an asset needs."""

    def __init__(self, address: str) -> None:
        host, port = address.rsplit(":", 1)
        self.socket: socket.socket = socket.create_connection((host, int(port)))
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.socket.sendall(b'CONNECT {"verbose":false,"echo":false}\r\n')
        self.unread: bytes = b""

    def subscribe(self, subject: str, sid: str) -> None:
        self.socket.sendall(f"SUB {subject} {sid}\r\n".encode())

    def publish(self, subject: str, message: dict[str, Any]) -> None:
        data = json.dumps(message)
        self.socket.sendall(f"PUB {subject} {len(data)}\r\n{data}\r\n".encode())

    def receive(self, timeout: float) -> Iterator[tuple[str, bytes]]:
        """Yields the sid and payload of each message that arrives in time."""
        if select.select([self.socket], [], [], timeout)[0]:
            self.unread += self.socket.recv(1 << 16) or sys.exit("the server has gone")
        while b"\r\n" in self.unread:
            line, rest = self.unread.split(b"\r\n", 1)
            words = line.decode().split()
            size = int(words[-1]) + 2 if words[0] == "MSG" else 0
            if len(rest) < size:
                return
            self.unread = rest[size:]
            if words[0] == "MSG":
                yield words[2], rest[: size - 2]
            elif words[0] == "PING":
                self.socket.sendall(b"PONG\r\n")
            elif words[0] == "-ERR":
                sys.exit(line.decode())


def main(address: str, run: str, name: str, step: int, core: str) -> None:
    nats, me, prefix = Nats(address), uuid.uuid4().hex, f"takt.{token(run)}"
    nats.subscribe(f"{prefix}.hello.*", "hello")
    nats.subscribe(f"{prefix}.refuse.{me}", "refuse")
    nats.subscribe(f"{prefix}.clock.{token(core)}", "clock")
    clock, core_clock, core_ended = 0, 0, False
    core_part: dict[str, Any] = {}
    heard, spoke = time.monotonic(), 0.0
    while True:
        for sid, data in nats.receive(BEAT):
            if sid == "refuse":
                sys.exit(f"refused: {data.decode()}")
            message = json.loads(data)
            if sid == "hello" and not core_part and core in message["names"] and message["state"] == "running":
                core_part = message
            if message["id"] != core_part.get("id"):
                continue
            heard = time.monotonic()
            if sid == "hello":
                core_part = message
            else:
                core_clock, core_ended = max(core_clock, message["time"]), core_ended or "last" in message
        if core_part.get("state") == "failed":
            sys.exit(core_part["reason"])

        before = clock
        while clock + step <= core_clock:  # (a.1)
            clock += step  # The simulator's step goes here.

        is_due = time.monotonic() - spoke >= BEAT
        if is_due or clock != before:
            nats.publish(f"{prefix}.clock.{token(name)}", {"id": me, "time": clock, "last": core_ended})
        if is_due:
            state = "leaving" if core_ended else "running"
            nats.publish(f"{prefix}.hello.{me}", {"version": 1, "id": me, "state": state, "names": [name], "step": step, "results": {name: clock}})
            spoke = time.monotonic()
            if core_ended and core_part["state"] == "leaving":
                return print(f"{name} ended at {clock}")
        if core_part and time.monotonic() - heard > PATIENCE:
            sys.exit(f"{core} has been silent")


if __name__ == "__main__":
    main(sys.argv[1], sys.argv[2], sys.argv[3], int(sys.argv[4]), sys.argv[5])

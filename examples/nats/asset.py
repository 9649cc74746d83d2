"""An asset that joins a countup run over NATS, with no scenario and no library.

    python3 asset.py HOST:PORT RUN NAME STEP CORE

STEP is in the scenario's ticks. The asset follows the clock of the member CORE, and publishes its
own. docs/nats.md has the subjects and messages. A real asset would use a NATS client, which
reconnects.
"""

import json
import re
import select
import socket
import sys
import time
import uuid
from typing import Any, Iterator

HELLO_INTERVAL: float = 0.2  # The seconds between two hellos.
CORE_TIMEOUT: float = 5.0  # The seconds for which the core may be silent.
CRLF: bytes = b"\r\n"


def escape(name: str) -> str:
    """Makes a name fit for a subject: each byte but a letter, a digit, - or _ is written as %XX."""
    escaped = re.sub(rb"[^\w-]", lambda match: b"%%%02X" % ord(match[0]), name.encode())
    return escaped.decode()


class Nats:
    """As much of the NATS client protocol as an asset needs."""

    def __init__(self, address: str) -> None:
        host, port = address.rsplit(":", 1)
        self.socket: socket.socket = socket.create_connection((host, int(port)))
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.socket.sendall(b'CONNECT {"verbose":false,"echo":false}\r\n')
        self.unread: bytes = b""

    def subscribe(self, subject: str, label: str) -> None:
        """Asks for the messages of a subject. They will come with this label."""
        self.socket.sendall(f"SUB {subject} {label}\r\n".encode())

    def publish(self, subject: str, message: dict[str, Any]) -> None:
        data = json.dumps(message)  # This is ASCII, so its length is that in bytes.
        self.socket.sendall(f"PUB {subject} {len(data)}\r\n{data}\r\n".encode())

    def receive(self, timeout: float) -> Iterator[tuple[str, bytes]]:
        """Waits once for data, and yields the label and payload of each message that is complete."""
        self.read(timeout)
        while CRLF in self.unread:
            line, rest = self.unread.split(CRLF, 1)
            words = line.decode().split()
            if words[0] != "MSG":
                self.unread = rest
                self.handle_control(line)
                continue

            # The line is "MSG subject label size", and the payload follows on a line of its own.
            label = words[2]
            size = int(words[-1])
            if len(rest) < size + len(CRLF):
                return
            self.unread = rest[size + len(CRLF) :]
            yield label, rest[:size]

    def read(self, timeout: float) -> None:
        readable, _, _ = select.select([self.socket], [], [], timeout)
        if not readable:
            return
        data = self.socket.recv(65536)
        if not data:
            sys.exit("the server has gone")
        self.unread += data

    def handle_control(self, line: bytes) -> None:
        if line.startswith(b"PING"):
            self.socket.sendall(b"PONG\r\n")
        elif line.startswith(b"-ERR"):
            sys.exit(line.decode())


class Core:
    """What the asset knows of its core, and of the process that runs it."""

    def __init__(self, name: str) -> None:
        self.name: str = name
        self.hello: dict[str, Any] = {}  # That process's latest hello. Empty until it is found.
        self.clock: int = 0
        self.ended: bool = False
        self.heard_at: float = time.monotonic()

    def hear_hello(self, hello: dict[str, Any]) -> None:
        """The first running process that claims the core's name is the one to follow."""
        claims_core = not self.hello and self.name in hello["names"] and hello["state"] == "running"
        if claims_core or self.has_sent(hello):
            self.hello = hello
            self.heard_at = time.monotonic()

    def hear_clock(self, message: dict[str, Any]) -> None:
        if not self.has_sent(message):
            return
        self.heard_at = time.monotonic()
        self.clock = max(self.clock, message["time"])
        if "last" in message:
            self.ended = True

    def has_sent(self, message: dict[str, Any]) -> bool:
        return message["id"] == self.hello.get("id")

    def is_silent(self) -> bool:
        return bool(self.hello) and time.monotonic() - self.heard_at > CORE_TIMEOUT


class Asset:
    def __init__(self, nats: Nats, run: str, name: str, step: int, core: Core) -> None:
        self.nats: Nats = nats
        self.prefix: str = f"takt.{escape(run)}"
        self.id: str = uuid.uuid4().hex
        self.name: str = name
        self.step: int = step
        self.core: Core = core
        self.clock: int = 0

        nats.subscribe(f"{self.prefix}.hello.*", "hello")
        nats.subscribe(f"{self.prefix}.refuse.{self.id}", "refuse")
        nats.subscribe(f"{self.prefix}.clock.{escape(core.name)}", "clock")

    def run(self) -> None:
        """Returns when the core has ended, and its process is leaving too."""
        last_hello = 0.0
        while True:
            self.listen()
            progressed = self.count_up()

            # The clock goes out with each hello as well, in case it was lost.
            hello_is_due = time.monotonic() - last_hello >= HELLO_INTERVAL
            if progressed or hello_is_due:
                self.publish_clock()
            if hello_is_due:
                self.publish_hello()
                last_hello = time.monotonic()
                if self.core.ended and self.core.hello["state"] == "leaving":
                    return
            if self.core.is_silent():
                sys.exit(f"{self.core.name} has been silent")

    def listen(self) -> None:
        for label, payload in self.nats.receive(HELLO_INTERVAL):
            if label == "refuse":
                sys.exit(f"refused: {payload.decode()}")
            elif label == "hello":
                self.core.hear_hello(json.loads(payload))
            else:
                self.core.hear_clock(json.loads(payload))
        if self.core.hello.get("state") == "failed":
            sys.exit(self.core.hello["reason"])

    def count_up(self) -> bool:
        """Takes every step that does not pass the core, which is rule (a.1). Says if there was one."""
        before = self.clock
        while self.clock + self.step <= self.core.clock:
            # The simulator's step goes here.
            self.clock += self.step
        return self.clock != before

    def publish_clock(self) -> None:
        message = {"id": self.id, "time": self.clock, "last": self.core.ended}
        self.nats.publish(f"{self.prefix}.clock.{escape(self.name)}", message)

    def publish_hello(self) -> None:
        hello = {
            "version": 1,
            "id": self.id,
            "state": "leaving" if self.core.ended else "running",
            "names": [self.name],
            "step": self.step,
            "results": {self.name: self.clock},
        }
        self.nats.publish(f"{self.prefix}.hello.{self.id}", hello)


def main(address: str, run: str, name: str, step: int, core: str) -> None:
    asset = Asset(Nats(address), run, name, step, Core(core))
    asset.run()
    print(f"{name} ended at {asset.clock}")


if __name__ == "__main__":
    main(sys.argv[1], sys.argv[2], sys.argv[3], int(sys.argv[4]), sys.argv[5])

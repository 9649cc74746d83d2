"""A countup adapter: takt fuzz countup -- python3 examples/adapters/countup.py

Each line of input is a request in JSON, and gets one line in reply. "init" declares a tree of
members, and "tick" has one of them count up.

With --hakoniwa it has the guard of the shipped Hakoniwa core, which takt catches, unless it is told
to expect that: takt fuzz countup --implementation hakoniwa -- python3 countup.py --hakoniwa
"""

from __future__ import annotations

import json
import sys
from dataclasses import dataclass, field
from typing import Any

HAKONIWA: bool = "--hakoniwa" in sys.argv


@dataclass
class Member:
    """A clock in the tree. One that has children is their core."""

    step: int
    max_delay: int
    parent: Member | None
    children: list[Member] = field(default_factory=list)
    time: int = 0

    def count_up(self) -> None:
        """Progresses by one step if the rules allow it, and otherwise retains the time."""
        if self.parent_allows() and all(self.child_allows(child) for child in self.children):
            self.time += self.step

    def parent_allows(self) -> bool:
        """A member does not pass its core."""
        return self.parent is None or self.time + self.step <= self.parent.time

    def child_allows(self, child: Member) -> bool:
        """A core does not get more than max_delay ahead of any of its members."""
        lag = self.time - child.time
        if HAKONIWA:
            # This compares before the step is added, so the step can overshoot.
            return lag < self.max_delay
        return lag + self.step <= self.max_delay


def build(declarations: list[dict[str, Any]]) -> dict[str, Member]:
    """Returns the members by name. A parent is declared before its children."""
    members: dict[str, Member] = {}
    for declared in declarations:
        parent = members.get(declared.get("parent", ""))
        member = Member(declared["step"], declared.get("max_delay", 0), parent)
        members[declared["name"]] = member
        if parent is not None:
            parent.children.append(member)
    return members


def main() -> None:
    members: dict[str, Member] = {}
    for line in sys.stdin.buffer:
        request = json.loads(line)
        reply: dict[str, Any]
        if request["op"] == "init":
            members = build(request["members"])
            reply = {"ok": True}
        else:
            member = members[request["name"]]
            member.count_up()
            reply = {"time": member.time}
        print(json.dumps(reply), flush=True)


if __name__ == "__main__":
    main()

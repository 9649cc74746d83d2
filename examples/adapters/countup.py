"""A countup adapter: takt fuzz countup -- python3 examples/adapters/countup.py

With --hakoniwa it has the guard of the shipped Hakoniwa core, which takt catches.
"""

from __future__ import annotations

import json
import sys
from dataclasses import dataclass, field
from typing import Any

HAKONIWA: bool = "--hakoniwa" in sys.argv


@dataclass
class Member:
    step: int
    max_delay: int
    parent: Member | None
    members: list[Member] = field(default_factory=list)
    time: int = 0

    def count_up(self) -> None:
        if self.parent is not None and self.time + self.step > self.parent.time:
            return
        if all(self.may_leave_behind(member) for member in self.members):
            self.time += self.step

    def may_leave_behind(self, member: Member) -> bool:
        if HAKONIWA:
            return self.time - member.time < self.max_delay
        return self.time + self.step - member.time <= self.max_delay


def build(declarations: list[dict[str, Any]]) -> dict[str, Member]:
    members: dict[str, Member] = {}
    for declared in declarations:
        parent = members.get(declared.get("parent", ""))
        member = Member(declared["step"], declared.get("max_delay", 0), parent)
        members[declared["name"]] = member
        if parent is not None:
            parent.members.append(member)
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

"""What a case did and saw, step by step, and how it waits for something to come."""
import dataclasses
import time
from typing import Callable

from pws_accept.errors import Mismatch

POLL_S = 0.1

# Says what is amiss at this moment, in words that can follow "but", or else returns None.
Probe = Callable[[], str | None]


def poll(probe: Probe, limit_s: float, pause_s: float = POLL_S) -> str | None:
    """Returns what is still amiss when the time is up."""
    deadline = time.monotonic() + limit_s
    while True:
        is_last = time.monotonic() >= deadline  # so that the last look is after the deadline
        amiss = probe()
        if amiss is None or is_last:
            return amiss
        time.sleep(pause_s)


@dataclasses.dataclass(frozen=True)
class Step:
    at_s: float  # since the case began
    kind: str  # order, network, check or note
    text: str


class Journal:
    def __init__(self) -> None:
        self._began = time.monotonic()
        self.steps: list[Step] = []

    def add(self, kind: str, text: str) -> None:
        self.steps.append(Step(time.monotonic() - self._began, kind, text))

    def check(self, expected: str, amiss: str | None) -> None:
        if amiss is not None:
            raise Mismatch(expected, amiss)
        self.add("check", expected)

    def check_within(self, limit_s: float, expected: str, probe: Probe) -> None:
        self.check(f"{expected} within {limit_s:g} s", poll(probe, limit_s))

    def check_throughout(self, span_s: float, expected: str, probe: Probe) -> None:
        deadline = time.monotonic() + span_s
        while (amiss := probe()) is None and time.monotonic() < deadline:
            time.sleep(POLL_S)
        self.check(f"{expected} for {span_s:g} s", amiss)

"""What a run has found, for the reports."""
import dataclasses
import datetime
import enum

from pws_accept import Json
from pws_accept.cells import INTERFACE_NAMES
from pws_accept.journal import Step


class Verdict(enum.Enum):
    PASSED = "passed"
    FAILED = "failed"
    ERROR = "error"  # the lab did not work, so the CBC was not judged
    NOT_RUN = "not run"


class Conclusion(enum.IntEnum):
    """These are the exit statuses, and agree with pwsctl's."""
    ACCEPTED = 0
    REJECTED = 1
    BROKEN = 3
    INCOMPLETE = 5


@dataclasses.dataclass(frozen=True)
class Evidence:
    exchanges: list[Json]  # entries of pwsd's history
    deliveries: list[Json]  # its report on each warning
    captured_cell: str
    capture: bytes


@dataclasses.dataclass(eq=False)
class Result:
    group: str
    case: str
    interface: str
    purpose: str
    clause: str
    is_practice: bool  # labs ask for it, but the standard leaves it open
    verdict: Verdict = Verdict.NOT_RUN
    reason: str = "The run ended before this case did."
    expected: str = ""  # these two are the reason of a failure, in its parts
    came: str = ""
    duration_s: float = 0
    steps: list[Step] = dataclasses.field(default_factory=list)
    evidence: Evidence | None = None

    @property
    def name(self) -> str:
        return f"{self.case}[{self.interface}]"


@dataclasses.dataclass
class Run:
    facts: dict[str, str]  # versions and settings
    results: list[Result] = dataclasses.field(default_factory=list)
    unselected: list[Result] = dataclasses.field(default_factory=list)
    began: datetime.datetime = dataclasses.field(
        default_factory=lambda: datetime.datetime.now(datetime.timezone.utc))

    def count(self, verdict: Verdict) -> int:
        return sum(result.verdict is verdict for result in self.results)

    @property
    def conclusion(self) -> Conclusion:
        if self.count(Verdict.FAILED):
            return Conclusion.REJECTED
        if self.count(Verdict.ERROR):
            return Conclusion.BROKEN
        all_passed = self.results and self.count(Verdict.PASSED) == len(self.results)
        return Conclusion.ACCEPTED if all_passed else Conclusion.INCOMPLETE

    def _acceptance(self) -> str:
        """An interface is accepted only with all of its cases."""
        tried = {result.interface for result in self.results}
        if any(result.interface in tried for result in self.unselected):
            return "Passed the selected cases"
        return "Accepted on " + " and ".join(INTERFACE_NAMES[name] for name in sorted(tried))

    @property
    def headline(self) -> str:
        return {Conclusion.ACCEPTED: self._acceptance(),
                Conclusion.REJECTED: "Rejected",
                Conclusion.BROKEN: "Not judged, as the lab did not work",
                Conclusion.INCOMPLETE: "Incomplete"}[self.conclusion]

    @property
    def tally(self) -> str:
        counts = {verdict.value: self.count(verdict) for verdict in Verdict}
        counts["with an error"] = counts.pop("error")
        counts["not selected"] = len(self.unselected)
        return ", ".join(f"{count} {name}" for name, count in counts.items() if count)

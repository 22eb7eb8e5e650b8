"""An adapter gives orders to the CBC under test, as an alerting authority would."""
import abc
import enum

from pws_accept.alert import Alert


class Refusal(Exception):
    """The CBC has rejected the order."""


class Outcome(enum.Enum):
    """What the CBC tells its user about the latest order for an alert."""
    SUCCESS = "success"
    FAILURE = "failure"  # in some or all of the area
    PENDING = "pending"


class Adapter(abc.ABC):
    """Each order may raise Refusal, NotRun or LabError. `interface` is the one that the case
    watches, and the CBC is free to use others as well."""

    description: str  # for the report
    cannot: dict[str, str] = {}  # the abilities that it lacks, each with its reason

    @abc.abstractmethod
    def start(self, alert: Alert, interface: str) -> None:
        pass

    @abc.abstractmethod
    def update(self, alert: Alert, interface: str) -> None:
        """`alert` is the new version of the one with its reference."""

    @abc.abstractmethod
    def stop(self, alert: Alert, interface: str) -> None:
        pass

    @abc.abstractmethod
    def outcome(self, alert: Alert, interface: str) -> Outcome:
        pass

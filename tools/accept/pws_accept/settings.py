"""What a run has been told about the CBC."""
import dataclasses


@dataclasses.dataclass(frozen=True)
class Times:
    """The standards give a CBC no timers, so the lab does."""
    within_s: float = 10  # from an order or an indication to its request
    retry_within_s: float = 60  # to send again, to give up, or to bring a link back
    quiet_s: float = 3  # how long to watch for what must not come
    duplicate_window_s: float = 10  # in which it may ignore a further restart of a cell

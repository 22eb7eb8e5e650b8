"""Several MMEs serve the same eNBs. A CBC may send to all of them, or to one at a time."""
import collections
from typing import Callable

from pws_accept.cases import case
from pws_accept.errors import NotRun
from pws_accept.exchanges import Exchange
from pws_accept.trial import Trial


def most_copies(writes: list[Exchange]) -> int:
    return max(collections.Counter(str(write.request) for write in writes).values())


def with_each_mme_silent(trial: Trial, meets_silence: Callable[[str], bool]) -> None:
    """A CBC that takes its MMEs in turn can miss the silent one by luck, so it gets more turns."""
    pool = trial.network.pool()
    have_met = [any(meets_silence(mme) for _ in pool) for mme in pool]
    if not any(have_met):
        raise NotRun("The CBC never sent to the MME that was silent.")


@case(sbcap="TS 23.041 9.1.3.4.2", needs="failover", practice=True)
def test_write_fails_over(trial: Trial) -> None:
    """Whichever MME of the pool is silent, the alert reaches the phones through another."""
    def start_meets_silence(mme: str) -> bool:
        alert = trial.alert()
        with trial.network.fault("drop", listener=mme) as fault:
            trial.cbc.start(alert)
            trial.expect.displayed(alert, after_retries=True)
        return bool(trial.network.touched_by(fault))

    with_each_mme_silent(trial, start_meets_silence)


@case(sbcap="TS 23.041 9.1.3.4.3", needs="failover", practice=True)
def test_stop_fails_over(trial: Trial) -> None:
    """Whichever MME of the pool falls silent, an alert is stopped through another."""
    def stop_meets_silence(mme: str) -> bool:
        alert = trial.broadcast(trial.alert())
        with trial.network.fault("drop", listener=mme) as fault:
            trial.cbc.stop(alert)
            trial.expect.off_air(alert, after_retries=True)
        return bool(trial.network.touched_by(fault))

    with_each_mme_silent(trial, stop_meets_silence)


@case(sbcap="TS 29.168 4.3.3E.2")
def test_duplicate_restart_is_ignored(trial: Trial) -> None:
    """Each MME of the pool tells of an eNB's restart, and the CBC reloads that eNB only once."""
    trial.network.pool()
    node = trial.node_to_restart()
    alert = trial.broadcast(trial.alert())
    copies = most_copies(trial.cbc.writes(alert))
    after = trial.network.restart(node)
    trial.expect.reloaded(alert, node, after)

    def is_repeated() -> str | None:
        count = most_copies(trial.cbc.writes(alert, after))
        return f"the same reload came {count} times" if count > copies else None

    trial.journal.check_throughout(
        trial.times.quiet_s, f"no more copies of the reload than of the write ({copies})",
        is_repeated)

"""The cases, in a file for each group. A case's docstring says what the CBC must do."""
import dataclasses
from typing import Callable

import pytest

from pws_accept.trial import Trial

# In the order in which they run.
GROUPS = {
    "start": "Starting an alert",
    "stop": "Stopping",
    "update": "Updating",
    "etws": "ETWS primary and secondary notifications",
    "concurrency": "Several alerts at once",
    "areas": "Areas",
    "text": "Alphabets, languages and page limits",
    "refusal": "Refusals",
    "timeout": "Timeouts and retries",
    "pool": "A pool of MMEs",
    "restart": "Failure, restart and reload",
    "malformed": "Malformed answers and indications",
    "link": "Loss of the link",
}


@dataclasses.dataclass(frozen=True)
class Declaration:
    clauses: dict[str, str]  # by each interface to which the case applies
    needs: list[str]
    is_practice: bool


Case = Callable[[Trial], None]


def case(both: str = "", *, sabp: str = "", sbcap: str = "", needs: str = "",
         practice: bool = False) -> Callable[[Case], Case]:
    """A case runs on each interface for which it has a clause. `needs` names abilities, beyond
    those that its alerts need. `practice` marks what the clause allows but does not demand."""
    clauses = {name: clause or both for name, clause in [("sabp", sabp), ("sbcap", sbcap)]
               if clause or both}
    return pytest.mark.case(Declaration(clauses, needs.split(), practice))

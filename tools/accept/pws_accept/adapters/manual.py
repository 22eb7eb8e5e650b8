"""The adapter that asks an operator to do each thing at the CBC's own console."""
import json

from pws_accept.adapters import Adapter, Outcome, Refusal
from pws_accept.alert import Alert
from pws_accept.errors import NotRun

NOTES = {"serial": "only if the CBC asks for one", "broadcasts": "0 means until it is stopped",
         "reference": "a name for it, if the CBC wants one"}


def details_of(alert: Alert) -> str:
    lines = []
    for name, value in alert.to_json().items():
        shown = value if isinstance(value, str) else json.dumps(value)
        lines.append(f"      {name:<13}{shown}" + (f"   ({NOTES[name]})" if name in NOTES else ""))
    return "\n".join(lines)


def ask(choices: dict[str, str]) -> tuple[str, str]:
    """Returns the key of the choice, and the remark that was typed after it."""
    choices = choices | {"n": "this CBC cannot do that"}
    legend = "; ".join(f"{key or 'Enter'}: {meaning}" for key, meaning in choices.items())
    while True:
        try:
            key, _, remark = input(f"    {legend} > ").strip().partition(" ")
        except EOFError:
            print()
            raise NotRun("No operator answered.") from None
        if key.lower() == "n":
            raise NotRun(f"The operator says that the CBC cannot do this. {remark}".strip())
        if key.lower() in choices:
            return key.lower(), remark


class Manual(Adapter):
    description = "an operator, by hand"

    def _order(self, instruction: str) -> None:
        print(f"\n    {instruction}")
        key, remark = ask({"": "done", "r": "the CBC rejected it"})
        if key == "r":
            raise Refusal(remark or "the operator says so")

    def start(self, alert: Alert, interface: str) -> None:
        self._order(f"Send this alert, so that it goes out over {interface}:\n{details_of(alert)}")

    def update(self, alert: Alert, interface: str) -> None:
        self._order(f"Update {alert}, so that it reads:\n{details_of(alert)}")

    def stop(self, alert: Alert, interface: str) -> None:
        self._order(f"Stop {alert} ({alert.reference}).")

    def outcome(self, alert: Alert, interface: str) -> Outcome:
        print(f"\n    Wait until the CBC has settled. What does it say of your last order for "
              f"{alert}?")
        key, _ = ask({"s": "it succeeded everywhere", "f": "it failed somewhere, or is still open"})
        return Outcome.SUCCESS if key == "s" else Outcome.FAILURE

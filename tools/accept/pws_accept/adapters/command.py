"""The adapter that runs the user's own command, with each order as JSON on its standard input."""
import contextlib
import json
import os
import signal
import subprocess
import tempfile
from typing import IO

from pws_accept.adapters import Adapter, Outcome, Refusal
from pws_accept.alert import Alert
from pws_accept.errors import LabError, NotRun

# Neither is 1, which a script that crashes gives. That must not count as the CBC's refusal.
STATUS_REFUSED = 65
STATUS_CANNOT = 77
OUTPUT_MAX_OCTETS = 2000


def end_of(output: IO[bytes]) -> str:
    output.seek(max(0, output.seek(0, os.SEEK_END) - OUTPUT_MAX_OCTETS))
    return output.read().decode(errors="replace").strip()


class Command(Adapter):
    def __init__(self, command: str, timeout_s: float) -> None:
        # Not the command itself, which may hold a password: reports are passed around.
        self.description = "the lab's own command"
        self._command, self._timeout_s = command, timeout_s

    def _run(self, action: str, alert: Alert, interface: str) -> str:
        """Returns its standard output. That goes to a file, because a pipe would stay open for as
        long as anything that the command leaves running."""
        order = {"action": action, "interface": interface, "alert": alert.to_json()}
        with tempfile.TemporaryFile() as stdout, tempfile.TemporaryFile() as stderr:
            process = subprocess.Popen(self._command, shell=True, stdin=subprocess.PIPE,
                                       stdout=stdout, stderr=stderr, start_new_session=True)
            try:
                process.communicate(json.dumps(order).encode() + b"\n", self._timeout_s)
            except subprocess.TimeoutExpired:
                raise LabError(f"the command did not finish \"{action}\" within "
                               f"{self._timeout_s:g} s") from None
            finally:
                if process.poll() is None:
                    with contextlib.suppress(ProcessLookupError):
                        os.killpg(process.pid, signal.SIGKILL)
                    process.wait()
            output = end_of(stdout)
            reason = end_of(stderr) or output or "it gave no reason"
        if process.returncode == STATUS_REFUSED and action != "outcome":
            raise Refusal(reason)
        if process.returncode == STATUS_CANNOT:
            raise NotRun(f"The command cannot do this: {reason}")
        if process.returncode:
            raise LabError(f"the command ended \"{action}\" with status {process.returncode}: "
                           f"{reason}")
        return output

    def start(self, alert: Alert, interface: str) -> None:
        self._run("start", alert, interface)

    def update(self, alert: Alert, interface: str) -> None:
        self._run("update", alert, interface)

    def stop(self, alert: Alert, interface: str) -> None:
        self._run("stop", alert, interface)

    def outcome(self, alert: Alert, interface: str) -> Outcome:
        output = self._run("outcome", alert, interface)
        try:
            return Outcome(output)
        except ValueError:
            raise LabError("for \"outcome\" the command must print success, failure or pending, "
                           f"and it printed {output!r}") from None

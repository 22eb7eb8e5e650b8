"""One run: choose the cases, run them with pytest, and write the reports."""
import argparse
import os
import pathlib
import platform
import signal
import sys
import traceback
from typing import NoReturn

import pytest

from pws_accept import VERSION, cases, options
from pws_accept.adapters import Adapter
from pws_accept.adapters.command import Command
from pws_accept.adapters.manual import Manual
from pws_accept.adapters.osmo_cbc import OsmoCbc
from pws_accept.api import Api
from pws_accept.cells import RADIOS
from pws_accept.errors import LabError
from pws_accept.lab import Lab
from pws_accept.plugin import Catalogue, Runner
from pws_accept.progress import Progress, print_catalogue, printable
from pws_accept.report.junit import junit_of
from pws_accept.report.page import page_of
from pws_accept.results import Conclusion, Run
from pws_accept.settings import Times

WRONG_USAGE = 2
TRANSPORTS = {"kernel": "the kernel's SCTP", "udp": "SCTP over UDP"}
REPORTS = {"junit.xml": junit_of, "report.html": page_of}


def fail(status: int, message: str) -> NoReturn:
    print(f"pws-accept: {printable(message)}", file=sys.stderr)
    sys.exit(status)


def run_pytest(run: Run, chosen: argparse.Namespace, runner: Runner | None) -> None:
    """Without a runner it only collects. No configuration or plugin of the user's may change what
    a case means, so pytest is kept from all of them."""
    os.environ["PYTEST_DISABLE_PLUGIN_AUTOLOAD"] = "1"
    for name in ("PYTEST_ADDOPTS", "PYTEST_PLUGINS"):
        os.environ.pop(name, None)
    folder = pathlib.Path(cases.__file__).parent
    catalogue = Catalogue(run, chosen.group or list(cases.GROUPS),
                          chosen.interface or list(RADIOS))
    status = pytest.main(
        ["-c", os.devnull, f"--rootdir={folder}", "--noconftest", "--capture=no", "--assert=plain",
         "-p", "no:terminal", "-p", "no:cacheprovider", "-o", "markers=case",
         f"-k={chosen.expression}", *([] if runner else ["--collect-only"]),
         *(str(folder / f"{group}.py") for group in cases.GROUPS)],
        [catalogue, runner] if runner else [catalogue])
    if status == pytest.ExitCode.USAGE_ERROR:
        sys.exit(WRONG_USAGE)  # pytest has said what is wrong with -k
    if catalogue.problems:
        fail(Conclusion.BROKEN, f"cannot load the cases: {catalogue.problems[0]}")
    if not run.results:
        fail(WRONG_USAGE, "no case is selected; --list shows their names")


def adapter_of(chosen: argparse.Namespace, times: Times) -> Adapter:
    if chosen.command:
        return Command(chosen.command, times.within_s + times.retry_within_s)
    return OsmoCbc(chosen.osmo_cbc) if chosen.osmo_cbc else Manual()


def facts_of(lab: Lab, adapter: Adapter) -> dict[str, str]:
    status, times = lab.check_ready(), lab.times
    return {
        "Orders from": adapter.description,
        "Network": f"pwsd {status['version']} at {lab.api.url}, with {status['cells_total']} cells "
                   f"on {status['nodes_total']} nodes, and {TRANSPORTS[status['sctp']]}",
        "Suite": f"pws-accept {VERSION}, pytest {pytest.__version__}, "
                 f"Python {platform.python_version()}",
        "Times": f"{times.within_s:g} s to act, {times.retry_within_s:g} s to retry, "
                 f"{times.quiet_s:g} s of quiet, {times.duplicate_window_s:g} s between restarts",
    }


def write_reports(run: Run, folder: pathlib.Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for name, content_of in REPORTS.items():
            (folder / name).write_bytes(content_of(run))
    except OSError as error:
        fail(Conclusion.BROKEN, f"cannot write {error.filename or folder}: {error.strerror}")


def accept(chosen: argparse.Namespace) -> int:
    run = Run({})
    run_pytest(run, chosen, None)
    if chosen.list:
        signal.signal(signal.SIGPIPE, signal.SIG_DFL)
        print_catalogue(run)
        return 0

    times = Times(chosen.within_s, chosen.retry_within_s, chosen.quiet_s, chosen.duplicate_window_s)
    adapter = adapter_of(chosen, times)
    cannot = adapter.cannot | {name: why for one in chosen.cannot for name, why in one.items()}
    lab = Lab(Api(chosen.url, chosen.token, chosen.tls), times)
    # Before anything can go wrong, so that an earlier run's "Accepted" does not outlive this one.
    run.facts = {"CBC": chosen.cbc_name or "The CBC under test"}
    write_reports(run, chosen.output)
    try:
        run.facts |= facts_of(lab, adapter)
    except LabError as error:
        fail(Conclusion.BROKEN, str(error))

    print(printable(f"{run.facts['CBC']}, against {run.facts['Network']}"))
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that it cleans up too
    run_pytest(run, chosen, Runner(lab, adapter, cannot, Progress(run), chosen.stop_at_failure))
    write_reports(run, chosen.output)
    print(f"\n{run.headline}: {run.tally}.\nThe report is {chosen.output / 'report.html'}")
    return run.conclusion


def main() -> int:
    try:
        return accept(options.parse())
    except KeyboardInterrupt:
        return Conclusion.INCOMPLETE
    except Exception:  # Python's own status for this would say that the CBC was rejected
        traceback.print_exc()
        return Conclusion.BROKEN

"""Joins the cases to pytest: gives each its trial, and turns its ending into a result."""
import contextlib
import inspect
import time
import traceback
from typing import Iterator

import pytest

from pws_accept.abilities import require
from pws_accept.adapters import Adapter
from pws_accept.cases import Declaration
from pws_accept.errors import LabError, Mismatch, NotRun
from pws_accept.journal import Journal
from pws_accept.lab import Lab
from pws_accept.progress import Progress
from pws_accept.results import Result, Run, Verdict
from pws_accept.trial import Trial

RESULT = pytest.StashKey[Result]()


def declaration_of(node: pytest.Item) -> Declaration:
    declaration: Declaration = next(node.iter_markers("case")).args[0]
    return declaration


class Catalogue:
    """Collects the cases. Each starts as not run, so that only running it can make it pass."""

    def __init__(self, run: Run, groups: list[str], interfaces: list[str]) -> None:
        self._run, self._groups, self._interfaces = run, groups, interfaces
        self._every_result: list[Result] = []
        self.problems: list[str] = []

    def pytest_generate_tests(self, metafunc: pytest.Metafunc) -> None:
        metafunc.fixturenames.append("interface")
        metafunc.parametrize("interface", list(declaration_of(metafunc.definition).clauses))

    def pytest_collectreport(self, report: pytest.CollectReport) -> None:
        if report.failed:
            self.problems.append(report.longreprtext)

    def pytest_itemcollected(self, item: pytest.Function) -> None:
        declaration, interface = declaration_of(item), str(item.callspec.params["interface"])
        item.stash[RESULT] = Result(
            item.path.stem, item.originalname.removeprefix("test_"), interface,
            " ".join((inspect.getdoc(item.function) or "").split()),
            declaration.clauses[interface], declaration.is_practice)
        self._every_result.append(item.stash[RESULT])

    def pytest_collection_modifyitems(self, items: list[pytest.Function]) -> None:
        items[:] = [item for item in items if item.stash[RESULT].group in self._groups
                    and item.stash[RESULT].interface in self._interfaces]

    def pytest_collection_finish(self, session: pytest.Session) -> None:
        self._run.results = [item.stash[RESULT] for item in session.items]
        self._run.unselected = [result for result in self._every_result
                                if result not in self._run.results]


@contextlib.contextmanager
def judging(result: Result) -> Iterator[None]:
    """Whatever the block raises decides the verdict, unless the CBC has failed already."""
    try:
        yield
    except Mismatch as mismatch:
        result.verdict, result.reason = Verdict.FAILED, f"{mismatch}."
        if result.is_practice:
            result.reason += " Labs commonly ask for this, but the standard leaves it open."
        result.expected, result.came = mismatch.expected, mismatch.came
    except NotRun as reason:
        result.verdict, result.reason = Verdict.NOT_RUN, str(reason)
    except Exception as error:
        cause = str(error) if isinstance(error, LabError) else traceback.format_exc()
        if result.verdict in (Verdict.FAILED, Verdict.ERROR):
            result.reason += f" Afterwards, {cause}."
        else:
            result.verdict, result.reason = Verdict.ERROR, f"The CBC was not judged: {cause}."


class Runner:
    def __init__(self, lab: Lab, adapter: Adapter, cannot: dict[str, str], progress: Progress,
                 stop_at_failure: bool) -> None:
        self._lab, self._adapter, self._cannot = lab, adapter, cannot
        self._progress, self._stop_at_failure = progress, stop_at_failure

    def _prepare(self, item: pytest.Function, journal: Journal) -> Trial:
        interface, needs = item.stash[RESULT].interface, declaration_of(item).needs
        require([interface, *needs], self._cannot)
        try:
            for id in self._lab.kill_leftovers():
                journal.add("note", f"Clean-up killed warning {id}, which came after its case.")
            self._lab.check_ready()
        except LabError as error:
            item.session.shouldstop = str(error)  # no later case would fare better
            raise
        self._lab.wait_for_cbc(interface)
        if "retry" in needs or "failover" in needs:  # for which a reload would pass
            self._lab.wait_until_reloads_are_over()
        return Trial(self._lab, self._adapter, self._cannot, interface, journal)

    @pytest.fixture
    def trial(self) -> None:
        """Only the name, as pytest_pyfunc_call() makes the trial within the case's verdict."""

    def pytest_pyfunc_call(self, pyfuncitem: pytest.Function) -> bool:
        result, journal, began = pyfuncitem.stash[RESULT], Journal(), time.monotonic()
        result.steps = journal.steps
        self._progress.begin(result)
        trial = None
        try:
            with judging(result):
                trial = self._prepare(pyfuncitem, journal)
                trial.run(pyfuncitem.function)
                result.verdict, result.reason = Verdict.PASSED, ""
            if trial and trial.cbc.orders:
                with judging(result):
                    result.evidence = trial.evidence()
        finally:  # also when the run is interrupted
            if trial:
                with judging(result):
                    trial.clean_up()
            result.duration_s = time.monotonic() - began
            self._progress.end(result)
        if self._stop_at_failure and result.verdict in (Verdict.FAILED, Verdict.ERROR):
            pyfuncitem.session.shouldstop = "a case did not pass"
        return True

"""What the terminal shows during a run, and after it."""
import textwrap
import unicodedata

from pws_accept.cases import GROUPS
from pws_accept.results import Result, Run, Verdict

WORDS = {Verdict.PASSED: "passed", Verdict.FAILED: "FAILED", Verdict.ERROR: "ERROR",
         Verdict.NOT_RUN: "not run"}
NAME_COLUMNS = 62


def printable(text: str) -> str:
    """A CBC's text must not steer a terminal, turn a line around, or break an XML file."""
    return "".join(ascii(c)[1:-1] if c != "\n" and unicodedata.category(c).startswith("C") else c
                   for c in text)


def indented(text: str) -> str:
    return textwrap.fill(printable(text), 100, initial_indent=" " * 10, subsequent_indent=" " * 10)


class Progress:
    def __init__(self, run: Run) -> None:
        self._run = run
        self._group = ""

    def begin(self, result: Result) -> None:
        if result.group != self._group:
            self._group = result.group
            print(f"\n{GROUPS[result.group]}")
        place = f"{self._run.results.index(result) + 1}/{len(self._run.results)}"
        print(f"{place:>8}  {result.name:<{NAME_COLUMNS}} ", end="", flush=True)

    def end(self, result: Result) -> None:
        print(f"{WORDS[result.verdict]:<7} {result.duration_s:5.1f} s", flush=True)
        if result.reason:
            print(indented(result.reason), flush=True)


def print_catalogue(run: Run) -> None:
    for group, title in GROUPS.items():
        if results := [result for result in run.results if result.group == group]:
            print(f"\n{title} ({group})")
        for result in results:
            basis = ", common practice" if result.is_practice else ""
            print(f"  {result.name}: {result.clause}{basis}\n{indented(result.purpose)}")
    print(f"\n{len({result.case for result in run.results})} cases, which make "
          f"{len(run.results)} trials on their interfaces.")

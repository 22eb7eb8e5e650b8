"""JUnit XML, for a lab's CI."""
from xml.etree import ElementTree

from pws_accept.progress import printable
from pws_accept.results import Run, Verdict

TAGS = {Verdict.FAILED: "failure", Verdict.ERROR: "error", Verdict.NOT_RUN: "skipped"}


def add_properties(parent: ElementTree.Element, values: dict[str, str]) -> None:
    properties = ElementTree.SubElement(parent, "properties")
    for name, value in values.items():
        ElementTree.SubElement(properties, "property", name=name, value=printable(value))


def junit_of(run: Run) -> bytes:
    root = ElementTree.Element("testsuites")
    suite = ElementTree.SubElement(
        root, "testsuite", name="pws-accept", tests=str(len(run.results)),
        failures=str(run.count(Verdict.FAILED)), errors=str(run.count(Verdict.ERROR)),
        skipped=str(run.count(Verdict.NOT_RUN)), timestamp=f"{run.began:%Y-%m-%dT%H:%M:%S}",
        time=f"{sum(result.duration_s for result in run.results):.3f}")
    add_properties(suite, run.facts)
    for result in run.results:
        case = ElementTree.SubElement(suite, "testcase", classname=result.group, name=result.name,
                                      time=f"{result.duration_s:.3f}")
        add_properties(case, {"clause": result.clause})
        if result.verdict in TAGS:
            reason = printable(result.reason)
            ElementTree.SubElement(case, TAGS[result.verdict], message=reason).text = reason
        ElementTree.SubElement(case, "system-out").text = "".join(
            f"{step.at_s:5.1f} s  {step.kind}: {printable(step.text)}\n" for step in result.steps)
    ElementTree.indent(root)
    return bytes(ElementTree.tostring(root, "utf-8", xml_declaration=True))

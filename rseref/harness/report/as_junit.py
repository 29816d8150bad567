"""The report for a CI server: one test case for each table."""

from xml.etree import ElementTree

from rseref.harness.reading.sources import printable
from rseref.harness.report import Report, as_text, phrases


def render(report: Report) -> str:
    cases = report.parts or (report,)
    counts = {"tests": str(len(cases)), "failures": str(sum(not case.passed for case in cases))}
    root = ElementTree.Element("testsuites", counts)
    suite = ElementTree.SubElement(root, "testsuite", counts, name="rseref", errors="0")
    for case in cases:
        names = {"classname": printable(case.source), "name": printable(case.reference)}
        element = ElementTree.SubElement(suite, "testcase", names)
        if case.passed:
            if not case.tested:
                ElementTree.SubElement(element, "skipped", message="nothing was required")
            ElementTree.SubElement(element, "system-out").text = as_text.render(case)
        else:
            kind = " ".join(dict.fromkeys(code for code, _ in case.diagnoses)) or "mismatch"
            failure = ElementTree.SubElement(
                element, "failure", message=printable(phrases.summary(case)), type=kind
            )
            failure.text = as_text.render(case)
    ElementTree.indent(root)
    body = ElementTree.tostring(root, "us-ascii").decode()
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{body}\n'

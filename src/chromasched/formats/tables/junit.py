"""A JUnit XML report as a table of tests and their durations."""

from __future__ import annotations

import re
from decimal import Decimal

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import ParseError, fromstring

from chromasched.formats.messages import listed, quoted, warn
from chromasched.formats.tables.document import Document
from chromasched.formats.tables.json_rows import JsonRecords
from chromasched.model.errors import InputError

# Maven groups the thousands of a long time.
_SECONDS = re.compile(r"(\d{1,3}(,\d{3})+(?=\.)|\d{0,15})([.,]\d{1,30})?([eE][-+]?\d\d?)?")


def junit_table(document: Document) -> JsonRecords:
    """Name each test by its class and its name. The times of a test that ran again add up."""
    try:  # the text is UTF-8 by now, whatever it declares
        root = fromstring(re.sub(rb"\A(\s*)<\?xml[^>]*>", rb"\1", document.data))
    except (ParseError, DefusedXmlException) as error:
        raise InputError(f"{document.name}: the XML cannot be read: {quoted(error)}") from None
    seconds: dict[str, Decimal] = {}
    repeated, untimed = [], []
    for case in root.iterfind(".//{*}testcase"):
        name = "::".join(filter(None, (case.get("classname"), case.get("name"))))
        time = case.get("time", "").strip()
        if not (found := _SECONDS.fullmatch(time)) or time[:1] in ("e", "E"):
            raise InputError(f"{document.name}: test {quoted(name)} has the time {quoted(time)}")
        repeated += [quoted(name)] * (name in seconds)
        untimed += [quoted(name)] * (not time)
        time = time.replace(",", "" if found[2] else ".")
        seconds[name] = seconds.get(name, Decimal()) + Decimal(time or 0)
    if not seconds:
        raise InputError(f"{document.name}: the JUnit XML has no test case")
    if repeated:
        warn(document.name, f"the times of repeated tests were added up: {listed(repeated)}")
    if untimed:
        warn(document.name, f"tests without a time were given 0: {listed(untimed)}")
    records = [{"test": name, "duration (s)": f"{time:e}"} for name, time in seconds.items()]
    return JsonRecords(document, records, kind="JUnit XML")

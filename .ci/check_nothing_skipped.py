"""Fails unless the tests that need a service ran. Only the outside data may be missing."""

import sys
from xml.etree import ElementTree

MUST_RUN = ("postgresql", "chromium")

cases = [case for path in sys.argv[1:] for case in ElementTree.parse(path).iter("testcase")]
reasons = {skip.get("message") for case in cases for skip in case.iter("skipped")}
problems = [f"skipped: {reason}" for reason in reasons if "outside data file" not in reason]
for word in MUST_RUN:
    ran = [
        c for c in cases if word in c.get("classname") + c.get("name") and c.find("skipped") is None
    ]
    print(f"{len(ran)} {word} tests ran")
    if not ran:
        problems.append(f"no {word} test ran")
sys.exit("\n".join(problems) or None)

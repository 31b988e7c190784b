"""Everything public says how it is called and what it returns, with an example that runs."""

import doctest
import inspect
import re

import pytest

import matdb

# With these, matdb spells a message for a terminal or a page. Users have no need of them.
SPELLING = {"spelled", "within", "from_dict"}
# The whole demonstration is too long for this suite; `make demo` runs it.
NOT_RUN = {"demo"}


def public():
    """Functions, classes and their members, by name. What is inherited is listed once."""
    found = {}
    for name in sorted(set(matdb.__all__) - {"__version__"}):
        value = getattr(matdb, name)
        found[value] = name
        if inspect.isclass(value):
            for member_name, member in inspect.getmembers(value):
                ours = inspect.isfunction(member) or isinstance(member, property)
                if ours and not member_name.startswith("_") and member_name not in SPELLING:
                    found.setdefault(member, f"{name}.{member_name}")
    return {name: value for value, name in found.items()}


PUBLIC = public()
DOCSTRINGS = {name: inspect.getdoc(value) or "" for name, value in PUBLIC.items()}
EXAMPLES = {text: name for name, text in DOCSTRINGS.items() if ">>> " in text}


def section(docstring, title):
    match = re.search(rf"^{title}:\n((?: +.*\n?)+)", docstring, re.MULTILINE)
    return match[1] if match else ""


def lacks(value):
    docstring = inspect.getdoc(value) or ""
    missing = [] if docstring else ["a docstring"]
    if isinstance(value, property) or (inspect.isclass(value) and issubclass(value, Exception)):
        return missing
    if not re.search(r"^Example:\n +>>> ", docstring, re.MULTILINE):
        missing.append("an example")
    if inspect.isclass(value):
        return missing
    signature = inspect.signature(value)
    described = section(docstring, "Args") + section(docstring, "Keyword Args")
    for name, parameter in signature.parameters.items():
        if parameter.kind == parameter.VAR_KEYWORD:
            missing.append(f"names for **{name}")
        elif name != "self" and not re.search(rf"^    \*?{name}: \S", described, re.MULTILINE):
            missing.append(f"a description of {name}")
    if signature.return_annotation is not None and not section(docstring, "Returns"):
        missing.append("its returns")
    return missing


def test_what_a_docstring_lacks_is_found():
    def poor(first, second, **rest):
        """Does something.

        Args:
            first: Described.
        """

    assert lacks(poor) == [
        "an example",
        "a description of second",
        "names for **rest",
        "its returns",
    ]


def test_everything_public_is_documented():
    assert {name: lacks(value) for name, value in PUBLIC.items() if lacks(value)} == {}


def test_no_other_example_is_skipped():
    assert {name for text, name in EXAMPLES.items() if "+SKIP" in text} == NOT_RUN


@pytest.mark.parametrize(("docstring", "name"), EXAMPLES.items(), ids=EXAMPLES.values())
def test_the_example_runs(docstring, name):
    example = doctest.DocTestParser().get_doctest(docstring, {"matdb": matdb}, name, None, 0)
    report = []
    runner = doctest.DocTestRunner(verbose=False, optionflags=doctest.ELLIPSIS)
    assert runner.run(example, out=report.append).failed == 0, "".join(report)

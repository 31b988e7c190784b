"""Messages on a page name its controls, and stand beside them."""

import html
import re

import pytest

import matdb
from fitting.core.errors import UsageError
from fitting.core.wording import Command, Setting
from matdb.web.controls import DATA, IMPORT, NEW_FIT
from matdb.web.forms import Form
from tests.matdb.web.visitor import errors
from tests.support import XIII, synthetic_line


def flags_in(page):
    """Outside the commands that reproduce it."""
    text = re.sub(r'<pre class="command".*?</pre>|<[^>]+>', " ", page, flags=re.DOTALL)
    return re.findall(r"--[a-z][\w-]+|`[^`]+`", html.unescape(text))


@pytest.mark.parametrize(
    ("controls", "part", "text"),
    [
        (NEW_FIT, Setting("where", "stress_ratio == 0"), "“Rows to use” set to stress_ratio == 0"),
        (NEW_FIT, Setting("keep_static", True), "“Keep static failures”"),
        (NEW_FIT, Setting("stress_ratio", 0.0), "“R, if not given” set to 0"),
        (IMPORT, Setting("stress_ratio", -1), "“Stress ratio R” set to -1"),
        (DATA, Setting("runout_at", 1e7), "“Tests stopped at” set to 10000000 on the Import page"),
        (NEW_FIT, Setting("by"), "the command line's option “by”"),
        (NEW_FIT, Command("list"), "the Browse page"),
        (
            NEW_FIT,
            Command("edit", ("lab", Setting("kt", 2))),
            "“matdb edit” in a terminal (with lab, kt 2)",
        ),
    ],
)
def test_how_a_page_spells_options_and_commands(controls, part, text):
    assert controls.text(part) == text


def test_an_error_is_placed_by_its_settings_and_not_by_its_text():
    def place(statement, **typed):
        form = Form(typed, controls=NEW_FIT)
        form.blame(UsageError(statement), "model", ["seed", "lot"])
        return list(form.errors)

    both = (Setting("seed"), " or ", Setting("lot"))
    assert place(both) == ["seed"]
    assert place(both, lot="heat") == ["lot"]
    assert place("--seed is only text here", seed="1") == ["model"]
    assert place(Setting("knee")) == ["model"]


def test_no_message_on_a_page_quotes_a_flag(web):
    table = synthetic_line(1)[["stress_amplitude [MPa]", "cycles"]]
    matdb.import_data(table, "lab", synthetic=True)
    pages = {
        "import": web.send_form("/import", pasted=table.to_csv(index=False)),
        "data": web.page("/data", name="lab"),
        "assumed": web.page("/fit", 422, source="lab", model="basquin", resamples=200),
        "static": web.page("/fit", source=XIII, model="walker", method="ols", resamples=200),
        "inapplicable": web.page("/fit", 422, source=XIII, model="walker", knee="long-life"),
    }
    assert {name: flags_in(page) for name, page in pages.items()} == {name: [] for name in pages}
    assert "“R, if not given”" in errors(pages["assumed"])["stress_ratio"]


def test_a_switch_in_an_address_means_what_it_says(web):
    page = web.page("/fit", 422, source=XIII, keep_static="no", seed="x")
    assert 'name="keep_static" value="1">' in page
    page = web.page("/fit", 422, source=XIII, keep_static="maybe")
    assert errors(page) == {"keep_static": "“Keep static failures” must be 1 or 0, not 'maybe'"}


@pytest.mark.parametrize(
    ("path", "code"),
    [
        ("nothing", "not-found"),
        ("a/b/c/d/e", "not-found"),
        ("dowling-7075-t6511/predict?relibility=0.99", "unknown-option"),
        ("dowling-7075-t6511/predict?cycles=many", "bad-value"),
        ("dowling-7075-t6511/allowables?stress_ratio=" + ",".join("0" * 11), "too-large"),
    ],
)
def test_an_error_of_the_api_has_a_code(path, code, web):
    assert web.get(f"/api/fits/{path}").json()["code"] == code

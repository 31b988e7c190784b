from matdb.web.forms import _one_each
from tests.support import XIII


def test_lists_and_conditions_that_are_sent_twice_are_joined():
    sent = [("where", "a == 1"), ("cycles", "1e4"), ("where", "b == 2"), ("cycles", "1e5")]
    sent += [("unit", "MPa"), ("unit", ""), ("unit", "MPa"), ("lot", "")]
    expected = {"where": "a == 1 and b == 2", "cycles": "1e4,1e5", "unit": "MPa", "lot": ""}
    assert _one_each(sent) == expected


def test_any_other_field_with_two_values_is_refused(web):
    response = web.get("/fit", params={"source": XIII, "model": ["walker", "basquin"]})
    assert response.status_code == 400
    assert "takes one value" in response.text

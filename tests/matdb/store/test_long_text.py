"""PostgreSQL limits what it will index, and SQLite the pattern of a search."""

import random
import string

import pytest

import matdb
from tests.support import BOTH_DATABASES, synthetic_line

pytestmark = BOTH_DATABASES
# Random, because PostgreSQL would compress repeated text until it fitted.
LONG = "".join(random.Random(1).choices(string.ascii_lowercase + string.digits, k=4000))
WIDE = "".join(map(chr, random.Random(1).choices(range(0x20000, 0x2A000), k=4000)))


def found(**filters):
    return [each["name"] for each in matdb.catalogue(**filters)["datasets"]]


def test_a_long_name_is_refused_and_is_not_found(lab):
    fit = matdb.load_fit("curve")
    for write in (
        lambda: matdb.import_data(synthetic_line(1), LONG, synthetic=True),
        lambda: matdb.save_fit(fit, LONG),
        lambda: matdb.material(LONG, alloy="x"),
        lambda: matdb.retire(LONG),
    ):
        with pytest.raises(matdb.DataError) as caught:
            write()
        assert caught.value.code == "bad-name"
    for read in (matdb.load, matdb.load_fit, matdb.history, matdb.verify, matdb.release):
        with pytest.raises(matdb.DataError) as caught:
            read(LONG)
        assert caught.value.code == "not-found"


@pytest.mark.parametrize("text", [LONG, WIDE], ids=["ascii", "four bytes each"])
def test_long_metadata_are_kept_and_found_whole(text):
    longest_name, twin = text[:100], text[:-1] + "q"
    fields = ("material", "tags", "product_form", "source")
    for name, value in ((longest_name, text), ("twin", twin)):
        described = dict.fromkeys((*fields, "description"), value)
        matdb.import_data(synthetic_line(1), name, synthetic=True, **described)
    assert matdb.load(longest_name).summary()["metadata"]["material"] == text
    for field in (*fields, "search"):
        assert found(**{field: text}) == [longest_name]
    assert found(material=text[:550]) == []
    assert found(search=text * 20) == []
    assert matdb.verify().ok

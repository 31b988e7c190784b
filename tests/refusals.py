"""Checks an error as the command line words it."""

import re
from contextlib import contextmanager

import pytest

from fitting.core.codes import ERRORS
from tests.support import in_terminal


@contextmanager
def refused(error_class, match, code=None):
    """As `pytest.raises`, with options spelled as flags."""
    with pytest.raises(error_class) as caught:
        yield caught
    assert re.search(match, in_terminal(caught.value)), in_terminal(caught.value)
    assert caught.value.code in ERRORS.keys() - {"other"}
    assert code in (None, caught.value.code)

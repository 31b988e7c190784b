"""The test conditions and the group of a fit, in words."""

from fitting.fits.result import FitResult
from fitting.fits.terms import shown_name
from reports.layout.numbers import words

# Their values say what they are.
_UNNAMED = ("material", "alloy", "temper", "product_form", "loading")
_LONGEST_IN_A_TITLE = 40


def condition_facts(fit: FitResult) -> list[tuple[str, str]]:
    facts = [(words(name), value) for name, value in fit.conditions.items()]
    return facts + ([("Group", group_text(fit))] if fit.group else [])


def group_text(fit: FitResult) -> str:
    return "; ".join(f"{_column(fit, name)} = {value}" for name, value in fit.group.items())


def conditions_text(fit: FitResult) -> str:
    """In full, for an export."""
    return "; ".join(f"{words(name)} = {value}" for name, value in fit.conditions.items())


def condition_label(fit: FitResult) -> str:
    """Short, for a title. A pooled condition has commas of its own, so semicolons part them."""
    return "; ".join(
        _short(value) if name in _UNNAMED else f"{words(name)} {_short(value)}"
        for name, value in fit.conditions.items()
    )


def _column(fit: FitResult, name: str) -> str:
    is_field = fit.specimens is not None and name in fit.specimens.values
    return shown_name(fit.load, name) if is_field else name


def _short(text: str) -> str:
    return text if len(text) <= _LONGEST_IN_A_TITLE else text[:_LONGEST_IN_A_TITLE].rstrip() + "..."

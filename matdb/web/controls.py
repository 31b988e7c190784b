"""What each page calls its controls, and so how its messages name an option."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from fitting.core.options import FIT_OPTIONS, GENERAL_OPTIONS
from fitting.core.wording import DOCUMENT, Command, Setting, Spelling

_COMMANDS = {
    "list": "the Browse page",
    "import": "the Import page",
    "show": "the page of the data set",
    "fit": "“Fit” on the page of the data set",
    "compare": "“Compare models”",
    "exclude": "“Exclude a specimen”",
}


@dataclass(frozen=True)
class Controls(Spelling):
    """The controls of one page. Templates take their labels from here, so messages cannot differ."""

    page: str
    # Each field's visible label.
    labels: Mapping[str, str] = field(default_factory=dict)
    # The field that holds an option, where it has another name.
    fields: Mapping[str, str] = field(default_factory=dict)
    advises = True

    def placing(self, fields: Mapping[str, str]) -> "Controls":
        return replace(self, fields={**self.fields, **fields})

    def label_of(self, option: str) -> str | None:
        return self.labels.get(self.fields.get(option, option))

    def setting(self, setting: Setting) -> str:
        value = _value_of(setting)
        for controls in (self, NEW_FIT, IMPORT):
            if label := controls.label_of(setting.name):
                elsewhere = "" if controls is self else f" on {controls.page}"
                return f"“{label}”{value}{elsewhere}"
        return f"the command line's option “{DOCUMENT.setting(Setting(setting.name))}”{value}"

    def command(self, command: Command) -> str:
        if command.name in _COMMANDS and not command.arguments:
            return _COMMANDS[command.name]
        arguments = ", ".join(map(DOCUMENT.text, command.arguments))
        named = f"“matdb {command.name}” in a terminal"
        return f"{named} (with {arguments})" if arguments else named


def _value_of(setting: Setting) -> str:
    if setting.value is None or setting.value is True:
        return ""
    # A setting with no name is spelled as its value alone.
    return f" set to {DOCUMENT.setting(Setting('', setting.value)).strip()}"


_ROWS = {
    "where": "Rows to use",
    "ultimate": "Ultimate strength",
    "modulus": "Modulus",
    "pool_different": "Pool rows that differ in",
}
_LEVEL = {
    "reliability": "Reliability",
    "confidence": "Confidence",
    "cycles": "Lives",
    "unit": "Unit",
}
_ALIASES = {"ultimate_strength": "ultimate", "rows": "row"}

NO_CONTROLS = Controls("this page")
BROWSE = Controls(
    "the Browse page",
    {
        "search": "Search",
        "material": "Material",
        "kind": "Kind",
        "kt": "Kt",
        "temperature": "Temperature",
    },
)
DATA = Controls(
    "the page of the data set",
    {"model": "Model", "row": "Row", "reason": "Reason"},
    _ALIASES,
)
BASIS_FIELDS = ("where", "pool_different", "lot", "bounds_for")
TENSILE_DATA = replace(
    DATA,
    labels={
        **DATA.labels,
        **{name: _ROWS.get(name) or GENERAL_OPTIONS[name].label for name in BASIS_FIELDS},
    },
)
STORED_FIT = Controls(
    "the page of a stored fit",
    {
        **_LEVEL,
        "ratios": "Stress ratios",
        "export": "Format",
        "export_curve": "Curve",
        "export_ratios": "Ratios to export",
    },
    {"to": "export"},
)
NEW_FIT = Controls(
    "the page of a new fit",
    {
        **STORED_FIT.labels,
        **_ROWS,
        **{name: option.label for name, option in FIT_OPTIONS.items()},
        "model": "Model",
        "method": "Method",
        "fix": "Hold constants",
        "stress_ratio": "R, if not given",
        "row": "Row",
        "reason": "Reason",
        "copy": "In a copy called",
        "save": "Name of the fit",
        "replace": "Add a version if the name is taken",
    },
    {**STORED_FIT.fields, **_ALIASES},
)
COMPARE = Controls(
    "the comparison",
    {
        **_LEVEL,
        **_ROWS,
        **{name: option.label for name, option in GENERAL_OPTIONS.items()},
        "stress_ratio": "Stress ratio",
    },
    _ALIASES,
)
IMPORT = Controls(
    "the Import page",
    {
        "columns": "Field and unit of each column",
        "stress_ratio": "Stress ratio R",
        "runout_at": "Tests stopped at",
        "runout_when": "Runout mark",
        "sheet": "Sheet",
        "range": "Range of cells",
        "hidden_rows": "Hidden rows",
        "struck_rows": "Struck-through rows",
        "decimal": "Decimal mark",
        "encoding": "Encoding",
        "material": "Material",
        "ultimate": "Ultimate strength",
        "modulus": "Modulus",
        "kt": "Kt",
        "temperature": "Temperature",
        "source": "Source",
        "description": "Description",
        "synthetic": "These rows are synthetic, not measured",
        "name": "Name",
        "mode": "Store as",
        "append": "Store as: more rows of that set",
        "replace": "Store as: a replacement for its rows",
    },
    _ALIASES,
)

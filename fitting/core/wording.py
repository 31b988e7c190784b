"""The text of errors and warnings, kept in parts so that each place can spell it its own way.

Wording is plain text, or a tuple that mixes text with the options and commands that it names:

    ("Fit that ratio alone, with ", Setting("where", "stress_ratio == -1"), ".")

The terminal spells that option as a flag, Python as a keyword, and the workbench as a control.
"""

import re
import shlex
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

# Where the command line or Python departs from the plain spelling of a name.
_FLAGS = {"columns": "--column", "tags": "--tag", "rows": "--row", "specimens": "--specimen"}
_FLAGS |= {"output": "-o", "labels": "--label"}
_NOT_KEYWORDS = {"by": "matdb.fit_by", "save": "matdb.save_fit", "json": "to_dict"}
_FUNCTIONS = {
    "list": "matdb.catalogue",
    "show": "Dataset.summary",
    "import": "matdb.import_data",
    "original": "matdb.original_files",
    "life notch": "matdb.notch_life",
    **{name: f"Fit.{name}" for name in ("predict", "allowables", "report", "export")},
}
# These hold a header, which a reader expects to see in quotes even when it is one word.
_ALWAYS_QUOTED = ("columns", "runout_when")


@dataclass(frozen=True)
class Setting:
    """An option, by its Python keyword. `value` is what to give it, as Python would take it."""

    name: str
    value: Any = None

    def __hash__(self) -> int:
        return hash(self.name)  # a value may be a dict or a list


@dataclass(frozen=True)
class Command:
    """A command, as the terminal names it after `matdb`."""

    name: str
    arguments: tuple[str | Setting, ...] = ()


Part: TypeAlias = str | Setting | Command
Wording: TypeAlias = "Part | tuple[Wording, ...]"


class Spelling:
    """How one place names options and commands. This base is a document's: plain words, no advice."""

    advises = False

    def setting(self, setting: Setting) -> str:
        words = setting.name.replace("_", " ")
        if setting.value is None or setting.value is True:
            return words
        return f"{words} {', '.join(_texts(setting.value))}"

    def command(self, command: Command) -> str:
        return command.name

    def text(self, wording: Wording) -> str:
        return "".join(map(self._part, parts_of(wording)))

    def message(self, statement: Wording, advice: Wording = "") -> str:
        """The statement, then the advice if this is a place for it."""
        stated, advised = self.text(statement), self.text(advice)
        if not (self.advises and advised):
            return stated
        ends_a_sentence = stated.endswith((".", "?"))
        return f"{stated} {advised}" if ends_a_sentence else f"{stated}; {advised}"

    def _part(self, part: Part) -> str:
        if isinstance(part, Setting):
            return self.setting(part)
        return self.command(part) if isinstance(part, Command) else str(part)


class _Terminal(Spelling):
    advises = True

    def setting(self, setting: Setting) -> str:
        name = flag(setting.name)
        if setting.value is None or setting.value is True:
            return name
        if setting.name in _ALWAYS_QUOTED:
            quoted = ["'{}'".format(each.replace("'", "'\\''")) for each in _texts(setting.value)]
        else:
            quoted = [_for_a_shell(each) for each in _texts(setting.value)]
        return " ".join(f"{name} {each}" for each in quoted)

    def command(self, command: Command) -> str:
        arguments = [
            self.setting(each) if isinstance(each, Setting) else _for_a_shell(each)
            for each in command.arguments
        ]
        return " ".join(["matdb", command.name, *arguments])


class _Python(Spelling):
    advises = True

    def setting(self, setting: Setting) -> str:
        if setting.name == "by" and setting.value is not None:
            return f"`matdb.fit_by(data, model, {self._keyword(setting)})`"
        return f"`{_NOT_KEYWORDS.get(setting.name) or self._keyword(setting)}`"

    def command(self, command: Command) -> str:
        last_word = command.name.split()[-1].replace("-", "_")
        function = _FUNCTIONS.get(command.name, f"matdb.{last_word}")
        arguments = [
            self._keyword(each) if isinstance(each, Setting) else repr(each)
            for each in command.arguments
        ]
        return f"`{function}({', '.join(arguments)})`" if arguments else f"`{function}`"

    def _keyword(self, setting: Setting) -> str:
        return setting.name if setting.value is None else f"{setting.name}={setting.value!r}"


DOCUMENT, TERMINAL, PYTHON = Spelling(), _Terminal(), _Python()


def flag(option: str) -> str:
    """An argument's name as the command line spells it."""
    return _FLAGS.get(option) or "--" + option.replace("_", "-")


def parts_of(wording: Wording) -> Iterator[Part]:
    if isinstance(wording, tuple):
        for each in wording:
            yield from parts_of(each)
    elif wording != "":
        yield wording


def settings_in(*wordings: Wording) -> list[Setting]:
    """The options that are named, in order."""
    return [part for part in parts_of(wordings) if isinstance(part, Setting)]


def joined(items: Iterable[Wording], between: str) -> Wording:
    """As `str.join`."""
    return tuple(each for item in items for each in (between, item))[1:]


def to_json(wording: Wording) -> list[Any]:
    found: list[Any] = []
    for part in parts_of(wording):
        if isinstance(part, Setting):
            found.append({"option": part.name, "value": part.value})
        elif isinstance(part, Command):
            found.append({"command": part.name, "arguments": to_json(part.arguments)})
        else:
            found.append(part)
    return found


def from_json(parts: Iterable[Any]) -> tuple[Any, ...]:
    found: list[Part] = []
    for part in parts:
        if isinstance(part, str):
            found.append(part)
        elif "option" in part:
            found.append(Setting(str(part["option"]), part["value"]))
        else:
            found.append(Command(str(part["command"]), from_json(part["arguments"])))
    return tuple(found)


def _texts(value: object) -> list[str]:
    """One text for each time that the flag would be given."""
    if isinstance(value, Mapping):
        return [f"{name}={text}" for name, each in value.items() for text in _each_text(each)]
    return [",".join(_each_text(value))]


def _each_text(value: object) -> list[str]:
    values = value if isinstance(value, list | tuple) else [value]
    return [f"{each:.12g}" if isinstance(each, float) else str(each) for each in values]


def _for_a_shell(text: str) -> str:
    """Double quotes where they are safe, since Windows knows no other."""
    if shlex.quote(text) == text or re.search(r'["$`\\]|!(?!=)', text):
        return shlex.quote(text)
    return f'"{text}"'

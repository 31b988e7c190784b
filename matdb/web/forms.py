"""What was typed, and what is wrong with it, field by field."""

from collections.abc import AsyncIterator, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Annotated, Any
from urllib.parse import urlencode

from fastapi import Depends, HTTPException, Request
from starlette.datastructures import UploadFile

from fitting.core.errors import MatdbError, UsageError
from fitting.core.wording import Setting
from matdb.common.files import portable_name
from matdb.common.lists import given_twice, numbers
from matdb.datasets.batch import Original
from matdb.web import limits
from matdb.web.bench import Bench
from matdb.web.calculations import Busy
from matdb.web.controls import NO_CONTROLS, Controls
from matdb.web.guard import same_secret

# Far more than the import page sends, with two for each column.
_MOST_FIELDS = 2100
_JOINED_BY = {"where": " and ", "cycles": ","}
_TICKED, _NOT_TICKED = ("1", "on", "true", "yes"), ("", "0", "off", "false", "no")


@dataclass
class Form:
    values: dict[str, str]
    file: Original | None = None
    errors: dict[str, str] = field(default_factory=dict)
    controls: Controls = NO_CONTROLS
    busy: bool = False

    def __getitem__(self, name: str) -> str:
        return self.values.get(name, "")

    def stated(self, names: Iterable[str]) -> dict[str, Any]:
        return {name: self[name].strip() for name in names if self[name].strip()}

    def number(self, name: str, kind: type = float) -> Any:
        try:
            return kind(self[name]) if self[name].strip() else None
        except ValueError:
            wanted = "a whole number" if kind is int else "a number"
            raise UsageError(
                (Setting(name), f" must be {wanted}, not {self[name]!r}"), code="bad-value"
            ) from None

    def ticked(self, name: str) -> bool:
        """An address can be edited by hand, and "no" must not count as a tick."""
        typed = self[name].strip()
        if typed.lower() not in (*_TICKED, *_NOT_TICKED):
            raise UsageError((Setting(name), f" must be 1 or 0, not {typed!r}"), code="bad-value")
        return self.shows_tick(name)

    def shows_tick(self, name: str) -> bool:
        return self[name].strip().lower() in _TICKED

    def listed(self, name: str, meaning: str) -> Any:
        """Numbers parted by commas, for the option called `meaning`."""
        return limits.bounded(
            numbers([self[name]] if self[name].strip() else None, meaning), meaning
        )

    def query(self, names: Iterable[str], **changes: str) -> str:
        return urlencode(
            {name: value for name, value in (self.stated(names) | changes).items() if value}
        )

    def blame(
        self, error: MatdbError, usual: str, others: Iterable[str] | Mapping[str, str] = ()
    ) -> None:
        """Puts an error beside the first field that it names, of those filled in if there are any.

        `others` may map an option to its field.
        """
        self.busy |= isinstance(error, Busy)
        fields = others if isinstance(others, Mapping) else {name: name for name in others}
        controls = self.controls.placing(fields)
        named = [controls.fields.get(each.name, each.name) for each in error.settings]
        places = [name for name in named if name in fields.values()]
        filled = [name for name in places if self[name]]
        self.errors[(*filled, *places, usual)[0]] = error.spelled(controls)

    @contextmanager
    def blaming(self, usual: str, others: Iterable[str] | Mapping[str, str] = ()) -> Iterator[None]:
        try:
            yield
        except MatdbError as error:
            self.blame(error, usual, others)


def _one_each(sent: Iterable[tuple[str, object]]) -> dict[str, str]:
    """A field that is sent twice loses no value: its values are joined, or else refused."""
    texts: dict[str, list[str]] = {}
    for name, value in sent:
        if isinstance(value, str):
            texts.setdefault(name, []).append(value)
    found = {}
    for name, values in texts.items():
        different = list(dict.fromkeys(filter(None, values)))
        if len(different) > 1 and name not in _JOINED_BY:
            raise given_twice(name, different)
        found[name] = _JOINED_BY.get(name, "").join(different)
    return found


def _asked(request: Request) -> Form:
    return Form(_one_each(request.query_params.multi_items()))


async def _posted(request: Request, bench: Bench) -> AsyncIterator[Form]:
    async with request.form(
        max_files=1, max_fields=_MOST_FIELDS, max_part_size=limits.UPLOAD_BYTES
    ) as sent:
        if not same_secret(sent.get("form_token"), bench.form_token):
            raise HTTPException(
                403,
                "this form is not from this server, or the server was restarted; reload the page",
            )
        form = Form(_one_each(sent.multi_items()))
        if isinstance(file := sent.get("file"), UploadFile) and file.filename:
            form.file = Original(portable_name(file.filename), await file.read(), {})
    yield form


Asked = Annotated[Form, Depends(_asked)]
Posted = Annotated[Form, Depends(_posted)]

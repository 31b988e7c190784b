"""What was typed, and what is wrong with it, field by field."""

import re
from collections.abc import AsyncIterator, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Annotated, Any
from urllib.parse import urlencode

from fastapi import Depends, HTTPException, Request
from starlette.datastructures import UploadFile

from fitting.core.errors import MatdbError, UsageError
from fitting.core.wording import flag
from matdb.common.files import portable_name
from matdb.common.lists import numbers
from matdb.datasets.batch import Original
from matdb.web import limits
from matdb.web.bench import Bench
from matdb.web.guard import same_secret

_MOST_FIELDS = 2100
_IN_PLAIN_WORDS = {
    "fix": "be fixed|cannot fix",
    "lot": "column of labels",
    "stress_ratio": "^stress_ratio|another stress ratio",
}


@dataclass
class Form:
    values: dict[str, str]
    file: Original | None = None
    errors: dict[str, str] = field(default_factory=dict)

    def __getitem__(self, name: str) -> str:
        return self.values.get(name, "")

    def stated(self, names: Iterable[str]) -> dict[str, Any]:
        return {name: self[name].strip() for name in names if self[name].strip()}

    def number(self, name: str, kind: type = float) -> Any:
        try:
            return kind(self[name]) if self[name].strip() else None
        except ValueError:
            raise UsageError(
                f"{flag(name)} must be a {'whole ' * (kind is int)}number, not {self[name]!r}"
            ) from None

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
        """Puts an error beside the first field that it mentions, of those filled in if there are any.

        `others` may map an option to its field.
        """
        fields, text = (
            others if isinstance(others, Mapping) else {name: name for name in others},
            str(error),
        )
        mentions = [
            (not self[place], match.start(), place)
            for name, place in fields.items()
            if (match := re.search(_mention(name, bool(self[place])), text))
        ]
        self.errors[min(mentions)[-1] if mentions else usual] = text

    @contextmanager
    def blaming(self, usual: str, others: Iterable[str] | Mapping[str, str] = ()) -> Iterator[None]:
        try:
            yield
        except MatdbError as error:
            self.blame(error, usual, others)


def _mention(name: str, filled: bool) -> str:
    """How a message names an option: by its flag, or if it was given, in plain words."""
    plain = _IN_PLAIN_WORDS.get(name, rf"^{name}(_strength)?\b")
    return rf"{flag(name)}(?![\w-])" + f"|{plain}" * filled


def _asked(request: Request) -> Form:
    return Form(dict(request.query_params))


async def _posted(request: Request, bench: Bench) -> AsyncIterator[Form]:
    async with request.form(
        max_files=1, max_fields=_MOST_FIELDS, max_part_size=limits.UPLOAD_BYTES
    ) as sent:
        if not same_secret(sent.get("form_token"), bench.form_token):
            raise HTTPException(
                403,
                "this form is not from this server, or the server was restarted; reload the page",
            )
        form = Form({name: value for name, value in sent.items() if isinstance(value, str)})
        if isinstance(file := sent.get("file"), UploadFile) and file.filename:
            form.file = Original(portable_name(file.filename), await file.read(), {})
    yield form


Asked = Annotated[Form, Depends(_asked)]
Posted = Annotated[Form, Depends(_posted)]

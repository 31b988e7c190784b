"""An option that takes one value may be repeated only with that same value."""

from collections import Counter
from copy import copy
from typing import Any

from matdb.common.lists import given_twice


def refuse_repeats(command: Any, context: Any, arguments: list[str]) -> None:
    """The parser would keep the last value, and say nothing."""
    parser = command.make_parser(context)
    _, _, order = parser.parse_args(list(arguments))
    repeated = [
        option
        for option, times in Counter(order).items()
        if times > 1 and not (option.multiple or option.is_flag)
    ]
    if not repeated:
        return
    for option in repeated:
        collecting = copy(option)
        collecting.multiple = True
        collecting.add_to_parser(parser, context)
    typed, _, _ = parser.parse_args(list(arguments))
    for option in repeated:
        texts = typed[option.name]
        if len({option.process_value(context, text) for text in texts}) > 1:
            raise given_twice(max(option.opts, key=len).lstrip("-").replace("-", "_"), texts)

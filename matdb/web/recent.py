"""A cache that is bounded in count and in bytes."""

import sys
import threading
from collections import OrderedDict
from collections.abc import Hashable, Mapping
from dataclasses import is_dataclass
from typing import Generic, TypeVar

import numpy as np

Value = TypeVar("Value")


class Recent(Generic[Value]):
    """Keeps the values that were used last. The very last stays, however large it is."""

    def __init__(self, most_values: int, most_bytes: int) -> None:
        self._most_values, self._most_bytes = most_values, most_bytes
        self._values = OrderedDict[Hashable, Value]()
        self._bytes: dict[Hashable, int] = {}
        self._lock = threading.Lock()

    def get(self, key: Hashable) -> Value | None:
        with self._lock:
            if key in self._values:
                self._values.move_to_end(key)
            return self._values.get(key)

    def keep(self, key: Hashable, value: Value, size: int = 0) -> Value:
        """Returns the earlier value, if there is one. Of two sizes in bytes, the larger counts."""
        with self._lock:
            kept = self._values.setdefault(key, value)
            self._values.move_to_end(key)
            self._bytes[key] = max(self._bytes.get(key, 0), size + bytes_in(key))
            while len(self._values) > 1 and self._is_overfull():
                oldest, _ = self._values.popitem(last=False)
                del self._bytes[oldest]
            return kept

    def drop(self, key: Hashable) -> None:
        with self._lock:
            self._values.pop(key, None)
            self._bytes.pop(key, None)

    def _is_overfull(self) -> bool:
        return len(self._values) > self._most_values or sum(self._bytes.values()) > self._most_bytes


def bytes_in(thing: object) -> int:
    """Roughly, for text, arrays and the containers and data classes that hold them."""
    if isinstance(thing, np.ndarray):
        return thing.nbytes
    if isinstance(thing, Mapping):
        thing = list(thing.values())
    elif is_dataclass(thing) and not isinstance(thing, type):
        thing = list(vars(thing).values())
    inside = sum(map(bytes_in, thing)) if isinstance(thing, list | tuple) else 0
    return sys.getsizeof(thing) + inside

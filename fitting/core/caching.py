"""Caches that threads do not queue for."""

import sys
import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import TYPE_CHECKING, Any, Generic, TypeVar

if TYPE_CHECKING or sys.version_info >= (3, 12):
    from functools import cached_property
else:

    class cached_property:
        """Python 3.11's has one lock for all instances, so one slow fit would hold up every other."""

        def __init__(self, function: Callable[[Any], Any]) -> None:
            self.function, self.__doc__ = function, function.__doc__

        def __get__(self, instance: object, owner: type | None = None) -> Any:
            if instance is None:
                return self
            return vars(instance).setdefault(self.function.__name__, self.function(instance))


Value = TypeVar("Value")


class BoundedCache(Generic[Value]):
    """Keeps the values used last, up to a total `weight` of `capacity`, and always the newest.

    Values are made outside the lock. Two threads may both make one, so it must follow from its key.
    """

    def __init__(self, capacity: int, weight: Callable[[Value], int] = lambda _: 1) -> None:
        self.capacity, self.held, self._weight = capacity, 0, weight
        self._values: OrderedDict[Hashable, Value] = OrderedDict()
        self._lock = threading.Lock()

    def get(self, key: Hashable, make: Callable[[], Value]) -> Value:
        with self._lock:
            if key in self._values:
                self._values.move_to_end(key)
                return self._values[key]
        value = make()
        with self._lock:
            if key not in self._values:
                self._values[key] = value
                self.held += self._weight(value)
            while self.held > self.capacity and len(self._values) > 1:
                self.held -= self._weight(self._values.popitem(last=False)[1])
        return value


__all__ = ["BoundedCache", "cached_property"]

"""Tells a lack of memory from other failures, whichever library met it."""

import errno

# What the system's loader says when there is no room for a compiled module.
_NO_ROOM_TO_LOAD = "failed to map segment"


def is_out_of_memory(error: BaseException) -> bool:
    return (
        isinstance(error, MemoryError)
        or (isinstance(error, OSError) and error.errno == errno.ENOMEM)
        or (isinstance(error, ImportError) and _NO_ROOM_TO_LOAD in str(error))
        or (error.__cause__ is not None and is_out_of_memory(error.__cause__))
    )

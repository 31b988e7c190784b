"""Run as a script: workbook bytes in, pickled sheets out.

A damaged or vast workbook can make a reader abort or run on, which must not take matdb with it.
"""

import gc
import importlib
import importlib.util
import pickle
import sys
from pathlib import Path

_MEMORY_BYTES = 6 * 2**30
_READERS = "workbook_files"


def main() -> None:
    if sys.platform == "linux":
        import resource

        hard = resource.getrlimit(resource.RLIMIT_AS)[1]
        resource.setrlimit(
            resource.RLIMIT_AS, (_MEMORY_BYTES if hard < 0 else min(hard, _MEMORY_BYTES), hard)
        )
    gc.disable()  # millions of rows, and no cycles among them
    # The readers are loaded by their path, which saves importing matdb.
    folder = Path(__file__).parent
    spec = importlib.util.spec_from_file_location(_READERS, folder / "__init__.py")
    assert spec is not None
    sys.modules[_READERS] = importlib.util.module_from_spec(spec)
    pages = importlib.import_module(f"{_READERS}.books").pages(sys.stdin.buffer.read())
    pickle.dump([vars(page) for page in pages], sys.stdout.buffer)


if __name__ == "__main__":
    main()

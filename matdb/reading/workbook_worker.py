"""Run as a script: workbook bytes in, pickled sheets out.

A damaged or vast workbook can make the native reader abort, which must not take matdb with it.
"""

import io
import pickle
import sys

_MEMORY_BYTES = 6 * 2**30


def main() -> None:
    if sys.platform == "linux":
        import resource

        hard = resource.getrlimit(resource.RLIMIT_AS)[1]
        resource.setrlimit(
            resource.RLIMIT_AS, (_MEMORY_BYTES if hard < 0 else min(hard, _MEMORY_BYTES), hard)
        )
    from python_calamine import CalamineWorkbook, SheetTypeEnum

    most_rows, most_columns = map(int, sys.argv[1:])
    book = CalamineWorkbook.from_filelike(io.BytesIO(sys.stdin.buffer.read()))
    sheets = {}
    for each in book.sheets_metadata:
        if each.typ == SheetTypeEnum.WorkSheet:
            sheet = book.get_sheet_by_name(each.name)
            rows, columns = (end + 1 for end in sheet.end or (-1, -1))
            fits = 0 < rows <= most_rows and columns <= most_columns
            cells = sheet.to_python(skip_empty_area=False) if fits else []
            merged = [
                (top + 1, left, bottom + 1, right)
                for (top, left), (bottom, right) in sheet.merged_cell_ranges or ()
            ]
            sheets[each.name] = {"rows": rows, "columns": columns, "cells": cells, "merged": merged}
    pickle.dump(sheets, sys.stdout.buffer)


if __name__ == "__main__":
    main()

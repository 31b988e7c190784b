"""Each kind of workbook, read into `Page`s.

This runs in the worker, which must start quickly: it imports nothing else of matdb.
"""

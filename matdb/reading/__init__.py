"""From a file to a table, in steps.

`containers` gives a Sheet of cells; `layout` finds the Grid on it; `naming` says which field each
column is; `columns` makes the table, with `number_columns` and `stress_ratio`; `status`
decides which specimens were runouts.
"""

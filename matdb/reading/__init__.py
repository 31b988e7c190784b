"""From a file to a table, in steps.

`containers` gives a Sheet of cells; `layout` finds the Grid on it; `naming` says which field each
column is; `columns` reads the numbers; `status` decides which specimens were runouts.
"""

"""From a file or a DataFrame to a table: `grid` finds the cells, `columns` reads them."""

"""Columns, fields, kinds of table, metadata, and checks of rows."""

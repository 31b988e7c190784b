"""The mathematics of matdb: specimens in, frozen results out. Internal; use `matdb`."""

"""The benchmark of numeric arrays, which writes the tables of docs/measurements/arrays.md."""

"""Any discrete input as codes and an alphabet, and the readers of files."""

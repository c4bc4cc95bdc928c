"""What compress, decompress, test and info share: their flags, inputs and outputs."""

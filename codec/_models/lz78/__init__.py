"""`lz78`: the dictionary coder of Sec. III, which is the paper's baseline."""

"""A series of whole numbers through the engine, and the settings that the engine is given."""

"""The engine's parts, which ../engine.pyx includes. layout.pxd declares their state.

There they share one namespace, so their imports of each other are only for readers and checkers.
"""

"""The context tree that codes a sequence shortest."""

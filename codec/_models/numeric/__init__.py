"""`numeric`: linear prediction of each number from its neighbours, and a mixture around that.

An array's elements go through `mapping` to whole numbers, and through `series` to the compiled
engine in `parts`. planner.py makes the encoder's choices, and plan.py stores them.
"""

"""Passes that fit a circuit to a target: placement, routing and basis translation."""

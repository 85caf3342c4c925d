"""Timing a block: its constraints, the policies, and the stretch problem."""

"""Passes that turn a schedule into instructions, and allocate their registers."""

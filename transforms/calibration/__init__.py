"""Passes that replace gates with timed pulse sequences."""

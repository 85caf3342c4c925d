"""Matrices and modifiers to gates, free of IR."""

"""Numerical synthesis and search, free of IR."""

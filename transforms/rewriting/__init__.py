"""Helpers that build or change IR, shared by the passes of several stages."""

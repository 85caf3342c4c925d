"""Analyses that several passes share. Nothing here changes the IR."""

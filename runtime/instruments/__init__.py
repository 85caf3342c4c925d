"""Runs on real instruments."""

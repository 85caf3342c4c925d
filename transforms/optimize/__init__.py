"""Passes that make a circuit cheaper: cancellation, merging and resynthesis."""

"""Calibrations, and OpenPulse."""

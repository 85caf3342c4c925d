"""Passes that give each op its time: durations, stretches, schedules and dynamical decoupling."""

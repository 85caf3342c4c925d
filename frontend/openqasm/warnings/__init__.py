"""Warnings on integer arithmetic that is legal, and is surely not what its author meant."""

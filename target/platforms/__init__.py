"""The platforms of OpenQL."""

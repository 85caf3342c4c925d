"""A Qblox cluster: its limits, and how a device is wired to it."""

"""The description of a device (basis gates, coupling map, ports and controllers), and the readers of target files."""

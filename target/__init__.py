"""What a device is: its gates, couplings, ports and controllers, and the files that describe it."""

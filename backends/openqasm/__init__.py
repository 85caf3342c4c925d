"""The printers of OpenQASM 2 and OpenQASM 3."""

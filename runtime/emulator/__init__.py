"""The emulator, which runs the instruction streams of an executable on the device model."""

"""The reference interpreter of IR, the emulator of streams, the model of the device, and runs on a cluster."""

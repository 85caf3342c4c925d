"""The reference interpreter of IR, the emulator of streams, and the model of the device."""

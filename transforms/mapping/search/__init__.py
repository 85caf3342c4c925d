"""The searches for layouts and swaps, free of IR."""

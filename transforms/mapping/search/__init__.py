"""The searches for layouts and swaps. They do not use the IR."""

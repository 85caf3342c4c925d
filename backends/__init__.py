"""IR to text. Nothing here decides anything."""

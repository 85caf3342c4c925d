"""IR to text and pictures. Nothing here decides anything."""

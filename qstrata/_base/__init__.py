"""The leaves that every folder may import."""

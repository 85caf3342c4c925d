"""Sharing a program among controllers, and writing their instructions."""

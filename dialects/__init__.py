"""Ops, types and verifiers, with the tables that give them their meaning."""

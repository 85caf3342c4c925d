"""The reference interpreter, which runs gate-level IR with ideal gates."""

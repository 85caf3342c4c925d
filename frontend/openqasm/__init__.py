"""OpenQASM 2 and 3: checking a syntax tree and building its IR, in one walk."""

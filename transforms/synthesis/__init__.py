"""Synthesis of gates from matrices and modifiers. It does not use the IR."""

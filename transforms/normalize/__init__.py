"""Passes that bring a program to plain gates and structured control flow: inlining, folding and unrolling."""

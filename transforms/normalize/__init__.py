"""Passes that reduce a program to standard gates and structured control flow by inlining, folding and unrolling."""

"""The stretches of one scope as a lexicographic linear program."""

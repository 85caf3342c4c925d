"""What several passes share: views of the IR, analyses, and ways of rewriting it."""

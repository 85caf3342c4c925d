"""What the five dialects share: traits, attributes, locations, syntax, the builder and the pattern driver."""

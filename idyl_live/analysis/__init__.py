"""From parsed items to a checked program: every name resolved, every mistake found."""

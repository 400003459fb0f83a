"""Source text, its parser and its tree, and messages that point into it."""

"""Readers of other notations. They know no engine."""

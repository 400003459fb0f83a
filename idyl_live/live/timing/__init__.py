"""Logical time against the wall clock."""

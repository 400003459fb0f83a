"""The functions that every program has, and those that read written music."""

"""From a checked program to Python code objects."""

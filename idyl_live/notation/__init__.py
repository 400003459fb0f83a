"""Text or bytes in other notations, read into plain data."""

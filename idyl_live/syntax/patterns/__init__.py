"""The notation of patterns, from text to a tree."""

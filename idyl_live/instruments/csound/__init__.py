"""Csound orchestras."""

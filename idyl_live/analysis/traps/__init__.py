"""Warnings about programs that run, but not as they read. Where the text leaves doubt, there is none."""

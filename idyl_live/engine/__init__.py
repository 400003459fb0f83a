"""Plays compiled programs in logical time. It knows no wall clock, thread or socket."""

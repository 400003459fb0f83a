"""Playing against the wall clock, with inputs from the keyboard, the disk and the network."""

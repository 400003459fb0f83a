"""Output on its way to the wire, the devices, the terminal and the recording."""

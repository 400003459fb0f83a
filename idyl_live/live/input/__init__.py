"""Input from the network, the disk and recordings, on its way to the engine."""

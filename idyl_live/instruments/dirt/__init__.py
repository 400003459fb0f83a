"""SuperDirt, the sampler of Tidal."""

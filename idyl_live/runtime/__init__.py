"""What compiled code stands on: values, clocks, timers, and the state that outlives a swap."""

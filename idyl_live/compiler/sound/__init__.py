"""The second back end: from a sound function to a graph of operations on one sample, and then to WebAssembly."""

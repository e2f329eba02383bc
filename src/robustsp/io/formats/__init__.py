"""One file for each format of network."""

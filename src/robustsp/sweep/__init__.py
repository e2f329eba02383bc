"""The parts of the compiled master. `robustsp._sweep` puts them together."""

"""The parts of the compiled master. `robustsp.methods.sweep._sweep` puts them together."""

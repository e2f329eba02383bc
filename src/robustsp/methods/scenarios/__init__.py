"""The route for observed scenarios. docs/scenarios.md has the argument for each bound."""

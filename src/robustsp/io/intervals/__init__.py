"""From what a source holds to intervals and scenarios."""

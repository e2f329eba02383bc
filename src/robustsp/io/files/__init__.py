"""Opening, unpacking and limiting input."""

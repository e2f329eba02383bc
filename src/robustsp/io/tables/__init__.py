"""From any table to cells, names and numbers."""

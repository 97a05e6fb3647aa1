"""Pages and exports, read from the store."""

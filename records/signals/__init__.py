"""Repairs of single signals, and the search for firings."""

"""Finite elements of half a cooling channel."""

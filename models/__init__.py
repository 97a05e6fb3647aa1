"""The physics: pure functions on arrays, in SI."""

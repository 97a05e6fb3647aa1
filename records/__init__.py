"""From a test stand's file to clean channels and firings."""

"""What is taken off a trace, and the flags that say so."""

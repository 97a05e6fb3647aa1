"""What the methods that use our own finite elements share: the channel, and the loads on it."""

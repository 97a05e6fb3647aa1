"""Which channel shows the burns of a record, and what else happened in it."""

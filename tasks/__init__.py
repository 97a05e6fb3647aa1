"""Prefect tasks: each runs one step of the ledger over a batch."""

"""The steps of a run, free of Prefect: ingest, booking, strain, damage and commit."""

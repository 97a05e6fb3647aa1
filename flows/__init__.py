"""The Prefect flow, its schedule and the local Prefect server."""

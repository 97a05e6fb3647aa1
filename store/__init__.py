"""Parquet files, atomic commits and the SQL views over them."""

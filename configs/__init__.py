"""Fleet, case and material files: their schemas and units."""

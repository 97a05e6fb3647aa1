"""The life methods: what each needs from a record, and how it books it."""

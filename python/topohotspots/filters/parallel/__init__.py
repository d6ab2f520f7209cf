"""Several ranks: their communicator, and gathering their pieces."""

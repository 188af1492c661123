"""Compares the public API of the working tree with that of a release; see scripts/check-api."""

"""Frozen results: their numbers, claims, sentences and tables."""

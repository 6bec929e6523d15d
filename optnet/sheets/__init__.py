"""Any file or frame to a clean table: bytes, grid, header, typed columns. Knows nothing of banks.

Each step returns a value and calls no earlier step. What it left out is in the value's notes.
"""

"""The blocks of a system's totals: groups of lenders and borrowers that balance."""

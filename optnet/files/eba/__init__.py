"""The EBA's published files: their layouts, and the tables of a system that are drawn from them."""

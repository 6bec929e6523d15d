"""Tables in and results out. One reader serves every kind of table."""

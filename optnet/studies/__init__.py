"""The jobs that users run. Each takes a system and returns a frozen result."""

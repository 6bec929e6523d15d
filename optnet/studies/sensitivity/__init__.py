"""The same models across solvers and settings, each claim held against an independent answer."""

"""Minimum density by splitting the banks into blocks that balance among themselves."""

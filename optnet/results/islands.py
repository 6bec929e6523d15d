"""The warning that a network falls apart into groups with no loans between them."""

from collections.abc import Mapping


def island_warnings(name: str, *statistics: Mapping[str, float | None]) -> list[str]:
    """One warning, or none, given the statistics of each network that goes by `name`."""
    groups = [int(values["components"] or 0) for values in statistics]
    split = [count for count in groups if count > 1]
    if not split:
        return []
    if len(groups) == 1:
        subject = f"The {name} network falls"
    else:
        verb = "falls" if len(split) == 1 else "fall"
        subject = f"{len(split):,} of the {len(groups):,} {name} networks {verb}"
    fewest, most = min(split), max(split)
    count = f"{most:,}" if fewest == most else f"{fewest:,} to {most:,}"
    return [
        f"{subject} into {count} separate groups of banks (components, or islands) with no loans "
        "between them, and contagion through loans cannot cross from one group to another. Such a "
        "network can show fewer failures than a connected one, so do not read it as a worst case."
    ]

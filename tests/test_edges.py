"""Seeded cases at the edges of exactness, against an oracle that reads the CSV text."""

import pytest
from edge_cases import KINDS, hold_cascade, hold_links, systems


@pytest.mark.parametrize("kind", KINDS)
def test_no_claim_about_contagion_is_false(kind, tmp_path):
    failures = 0
    for seed in range(15):
        books, system, stream = systems(kind, seed, tmp_path)
        for _ in range(3):
            failures += len(hold_cascade(books, system, stream, rounds=True).failed)
    assert failures


@pytest.mark.parametrize("kind", KINDS)
def test_no_claim_about_links_is_false(kind, tmp_path):
    for seed in range(15):
        books, system, _ = systems(kind, seed, tmp_path)
        hold_links(books, system)

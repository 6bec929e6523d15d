from itertools import combinations, permutations

import networkx as nx
import numpy as np
import pytest
from oracles import random_matrix
from scipy.spatial.distance import cosine, jensenshannon

import optnet
from optnet.data.network import FactoredNetwork
from optnet.reconstruction.measures import counts
from optnet.reconstruction.measures.similarity import similarity
from optnet.results.islands import island_warnings


def core_by_brute_force(arcs):
    active = [i for i in range(len(arcs)) if arcs[i].any() or arcs[:, i].any()]
    fits = []
    for core in (x for size in range(len(active) + 1) for x in combinations(active, size)):
        rest = [i for i in active if i not in core]
        errors = sum(not arcs[pair] for pair in permutations(core, 2))
        errors += sum(int(arcs[pair]) for pair in permutations(rest, 2))
        errors += len(rest) * sum(
            (not arcs[i, rest].any()) + (not arcs[rest, i].any()) for i in core
        )
        fits.append((errors, len(core)))
    return min(fits)[1]


def clustering_by_definition(arcs):
    shares = []
    for i in range(len(arcs)):
        among = arcs[np.ix_(arcs[i], arcs[i])]
        degree = arcs[i].sum() + arcs[:, i].sum()
        count = among.sum() / (2 if (among == among.T).all() else 1)
        shares.append(count / (degree * (degree - 1)) if degree > 1 else 0)
    return 100 * np.mean(shares)


def expected_statistics(matrix):
    arcs, size = matrix > 0, len(matrix)
    graph = nx.from_numpy_array(arcs | arcs.T)
    ends = np.array([(graph.degree[i], graph.degree[j]) for i, j in graph.to_directed().edges])
    clustering = 100 * nx.average_clustering(graph)
    expected = {
        "links": arcs.sum(),
        "density": 100 * arcs.sum() / (size * (size - 1)),
        "components": sum(len(group) > 1 for group in nx.connected_components(graph)),
        "mean_degree": arcs.sum(axis=1).mean(),
        "median_degree": np.median(arcs.sum(axis=1)),
        "assortativity": np.corrcoef(ends.T)[0, 1] if ends.size and ends.std() else None,
        "clustering": clustering,
        "clustering_anand": clustering
        if (arcs == arcs.T).all()
        else clustering_by_definition(arcs),
        "core_size": 100 * core_by_brute_force(arcs) / size,
        "core_proved": True,
    }
    for rows, who, side in ((matrix, "lender", "assets"), (matrix.T, "borrower", "liabilities")):
        shares = [row / row.sum() for row in rows if row.any()]
        hhi = [(x**2).sum() for x in shares] + [0] * (size - len(shares))
        expected[f"{who}_dependency"] = 100 * np.mean([x.max() for x in shares]) if shares else None
        expected |= {f"mean_hhi_{side}": np.mean(hhi), f"median_hhi_{side}": np.median(hhi)}
    return expected


def random_factors(seed, size=6):
    noise = np.random.default_rng(seed)
    x, y = noise.uniform(1, 5, (2, size)) * (noise.random((2, size)) < 0.7)
    return FactoredNetwork(tuple(map(str, range(size))), x, y)


@pytest.mark.parametrize("dense_up_to", [0, 100])
def test_sparse_statistics_match_their_definitions(monkeypatch, dense_up_to):
    monkeypatch.setattr(counts, "_DENSE_BANKS", dense_up_to)
    monkeypatch.setattr(counts, "_CHUNK_WORK", 7)
    for seed in range(120):
        matrix = random_matrix(seed, 2 + seed % 7, density=(seed % 9 + 1) / 10)
        matrix = matrix + matrix.T * (seed % 5 == 0)
        assert optnet.stats(matrix).values == pytest.approx(expected_statistics(matrix)), seed


def test_factored_statistics_match_their_definitions():
    for seed in range(80):
        network = random_factors(seed, 2 + seed % 6)
        assert optnet.stats(network).values == pytest.approx(
            expected_statistics(network.to_numpy())
        )


@pytest.mark.parametrize("links", [30, 100, 200, 400])
def test_components_of_larger_networks_match_networkx(links):
    graph = nx.gnm_random_graph(200, links, seed=links, directed=True)
    groups = sum(len(group) > 1 for group in nx.weakly_connected_components(graph))
    assert optnet.stats(nx.to_numpy_array(graph)).values["components"] == groups


def test_only_a_network_of_several_groups_is_warned_of():
    assert island_warnings("anan", {"components": 0}, {"components": 1}) == []
    (one,) = island_warnings("anan", {"components": 17})
    assert one.startswith("The anan network falls into 17 separate groups")
    (some,) = island_warnings("hala", *({"components": count} for count in (1, 4, 2)))
    assert some.startswith("2 of the 3 hala networks fall into 2 to 4 separate groups")


def test_a_complete_network_of_48(demo):
    values = optnet.stats(optnet.reconstruct(demo).network).values
    assert (values["links"], values["assortativity"]) == (2256, None)
    assert values["core_size"] == pytest.approx(97.917, abs=1e-3)


@pytest.mark.parametrize("seed", range(10))
def test_similarity_matches_scipy(seed):
    truth = random_matrix(seed, 6)
    for estimate in (random_factors(seed), optnet.read_network(random_matrix(seed + 50, 6))):
        p, q = estimate.to_numpy().ravel(), truth.ravel()
        differ = ((p > 0) != (q > 0)).sum()
        assert similarity(estimate, optnet.read_network(truth)) == pytest.approx(
            {
                "hamming": differ,
                "jaccard": (p * q > 0).sum() / (p + q > 0).sum(),
                "accuracy": 1 - differ / 30,
                "cosine": 1 - cosine(p, q),
                "jensen_shannon": jensenshannon(p, q) ** 2,
            }
        )

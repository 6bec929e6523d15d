"""How fire-sale losses in the synthetic demo grow with the price impact."""

import optnet

system = optnet.load()
for impact in (0, 1e-9, 3e-9, 1e-8, 1e-7):
    result = optnet.firesale(system, impact=impact)
    print(
        f"impact {impact:g}: {result.aggregate_vulnerability:.0%} of equity lost to sales, "
        f"{result.banks['below_threshold'].sum()} banks below their thresholds"
    )

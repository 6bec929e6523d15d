"""The best and worst equilibria of the synthetic demo, and a proof for an auditor."""

import json
from pathlib import Path

import optnet

result = optnet.equilibria(limit=20)
print(result.conclusion)

certificate = result.cases["best"].certificate()
Path("certificate.json").write_text(json.dumps(certificate))
print(optnet.check("certificate.json"))

certificate["rounds"][1].append(certificate["rounds"][0].pop())
print("With one bank moved a round:", optnet.check(certificate))

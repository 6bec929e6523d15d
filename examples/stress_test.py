"""A verified stress test on your own tables, with a report."""

import pandas as pd

import optnet

banks = pd.DataFrame(
    {
        "bank": ["North", "East", "South", "West"],
        "equity": [8, 6, 7, 9],
        "interbank_assets": [10, 30, 10, 5],
        "interbank_liabilities": [20, 15, 15, 5],
    }
)
holdings = pd.DataFrame(
    {"bank": banks["bank"], "mortgages": [75, 33, 20, 15], "bonds": [15, 37, 70, 80]}
)

result = optnet.stress(banks, holdings=holdings, shock={"mortgages": 0.06})
print(result)
print("The report is", optnet.save(result, "stress-report"))

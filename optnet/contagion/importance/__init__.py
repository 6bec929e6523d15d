"""What each bank's failure adds to an equilibrium, for many banks at once.

Let e be each bank's further loss on its claims, and z the further fall in what a claim on it is
worth. The best case after one more failure is the least solution of

    z = response(e),    e = X·z.

`response` derives that map from the rule. `sweeps` brackets the solution in floats, for a batch of
failures at a time. `pool` gives the sweeps a start that is nearly the answer, where X has rank one.
`damage` adds up the results, and leaves to the exact cascade whatever the bracket cannot settle.
"""

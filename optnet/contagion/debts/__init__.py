"""Values where loans are debt, so that a claim is worth from 0 to 1 of its face.

Both cases are one problem. Let x be each bank's distance from where the case starts: 1 − r in the
best case, and r in the worst. Given who has failed, the answer is the least x with

    x = clip(start + gain·(X·x), 0, 1),    where gain ≥ 0.

`ascent` solves that in floats, `clearing` brackets it from both sides, and `ties` solves it in
fractions where the bracket cannot tell whether a bank fails.
"""

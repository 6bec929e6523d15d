"""The five reconstruction methods, and statistics of the networks that they give."""

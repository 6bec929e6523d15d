"""Network statistics and similarity, as in Anand et al. (2018), "The missing links"."""

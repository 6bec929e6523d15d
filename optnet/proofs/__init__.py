"""Claims, certificates, SMT scripts and the cross-check by a solver."""

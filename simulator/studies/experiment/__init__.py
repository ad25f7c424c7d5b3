"""`experiment`: the paper's computational study, its section 5 and Appendix A."""

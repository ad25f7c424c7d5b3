"""The paper's two multi-objective evolutionary algorithms, NSGA-II and PAES.

They follow Bütün, Mansouri and Wang, "Energy-Efficient Container Stacking in Terminals: A
Multi-Objective Optimization Framework", and are here to reproduce it.

Read in this order:

    operators   the chromosome, and its repair, mutation and scoring
    nsga2       the genetic algorithm
    ranking     its non-dominated sorting and crowding distance
    paes        the evolution strategy
"""

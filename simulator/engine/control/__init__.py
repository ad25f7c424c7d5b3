"""Who decides. Each file has one decision, and the built-in rules for it.

`rules` loads a rule by its name, built in or not, and `view` is all that a rule may see.
"""

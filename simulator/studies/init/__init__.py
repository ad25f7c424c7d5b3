"""`init`: write a scenario that runs, for a user to edit.

`starter` makes one up from a few numbers. `from_records` makes one for a terminal's own files:
`stays` sums up their boxes, `layouts` gives them a yard, `machines` a fleet, and `fits` the
distributions of their traffic. `from_schedule` does so for a vessel list, with a `quay` that
can work it. `sources` has what those two share. All fill in a `draft`, which is YAML with its
assumptions marked, and give it the same `rules`.
"""

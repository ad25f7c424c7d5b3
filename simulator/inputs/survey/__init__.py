"""What a terminal's files hold and how to read them, worked out for `init --from`.

Start at `files`. `columns`, `date_columns` and `slot_columns` say which columns could be each of
ours, and `choices` takes one or asks. `slot_forms` finds how slots are written, and `words` what
the terminal's own words for flows, moves and gates mean; `moves_by_positions` and `ways_in` find
that in the rows' other cells. `call_columns` and `call_counts` are for vessel lists, and
`terminals` asks which terminal is meant.
"""

"""What a terminal's files hold and how to read them, worked out for `init --from`.

Start at `files`. `columns`, `date_columns` and `slot_columns` say which columns could be each of
ours, and `choices` takes one or asks. `slot_forms` finds how slots are written, and `words` what
the terminal's own words for flows, moves and gates mean. `call_columns` is for vessel lists.
"""

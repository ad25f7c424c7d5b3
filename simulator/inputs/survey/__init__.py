"""What a terminal's files hold and how to read them, worked out for `init --from`.

Start at `files`. It asks `columns` which column is which, `slot_forms` how slots are written, and
`words` what the terminal's own words for flows, moves and gates mean.
"""

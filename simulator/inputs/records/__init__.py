"""Columns to boxes and moves: job lists, yards, crane lists, histories and ConFlowGen's export.

Start at `scenario_files`, which gives a scenario its boxes. `terminal_records` reads the user's
files for it, and for a case: `lists` and `moves` turn rows into boxes and moves, `reconstruction`
follows the moves through the yard and fills their holes, and `accounting` counts every row.
"""

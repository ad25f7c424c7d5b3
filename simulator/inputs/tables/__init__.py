"""Bytes to typed columns: encodings, workbooks, headers, dates and weights."""

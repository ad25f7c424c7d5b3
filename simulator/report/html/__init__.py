"""`report.html`: one file that opens offline and can be mailed."""

"""The command line: parse, call a study, show the result."""

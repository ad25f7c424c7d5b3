"""Results for people: tables in the terminal, files, and the HTML report."""

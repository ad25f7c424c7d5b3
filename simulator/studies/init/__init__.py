"""`init`: write a scenario that runs, for a user to edit."""

"""`ladder`: what each lever saves when it is added to the others, and what it asks."""

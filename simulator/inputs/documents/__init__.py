"""YAML to checked settings: parsing, overrides, and finding the files that they name."""

"""The yard on the page: its map, the plans of a front, and the replay."""

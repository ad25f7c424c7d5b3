"""The terminal: its layout, street graph, slots and the boxes in its yard."""

"""What cranes do: drive without meeting, dig out boxes, lift them, and break down."""

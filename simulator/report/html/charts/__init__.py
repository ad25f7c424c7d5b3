"""Small SVG charts, the same on the page and in a notebook."""

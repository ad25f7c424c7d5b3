"""The stacking rules (`placement`), and the ways to a plan that keeps them."""

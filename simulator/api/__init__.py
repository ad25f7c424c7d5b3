"""The studies as Python users get them: with results that plot, save and show themselves."""

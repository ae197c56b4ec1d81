"""From bytes to columns of text, and from text to numbers and times."""

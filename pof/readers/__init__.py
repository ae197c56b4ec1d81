"""How files become records: formats, text, and the meaning of columns."""

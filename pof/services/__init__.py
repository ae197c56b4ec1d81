"""Downloads from the agencies. Only `pof fetch` imports this, as it needs the `fetch` extra."""

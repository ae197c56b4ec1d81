"""The manual as a web site, which `make docs` builds with Sphinx."""

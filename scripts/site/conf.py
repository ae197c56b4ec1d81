"""Sphinx's settings. The site loads nothing from the network, so it also works from a folder."""

from pygments.lexers.special import TextLexer
from sphinx.highlighting import lexers

from pof.version import __version__

project = "pof"
release = __version__
html_title = f"pof {release}"
html_theme = "furo"
html_show_copyright = False
html_copy_source = False

extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon", "scripts.site.mathml"]
myst_enable_extensions = ["deflist", "dollarmath"]
myst_heading_anchors = 3
html_math_renderer = "mathml"
# Options begin with two hyphens, which must not become a dash.
smartquotes = False
autodoc_typehints = "none"

# The manual quotes files of these kinds, which Pygments does not know.
lexers.update(dict.fromkeys(("csv", "crontab", "psf"), TextLexer()))

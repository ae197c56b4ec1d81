"""A Sphinx extension that writes equations as MathML, which browsers render without a script."""

import re

from docutils import nodes
from latex2mathml.converter import convert
from sphinx.application import Sphinx
from sphinx.writers.html5 import HTML5Translator


def _spaced(latex: str) -> str:
    """Put thin spaces around logarithms, which LaTeX adds by itself and MathML does not."""
    return re.sub(r"\\(ln|log)\b(?!_)", r"\\,\\\1\\,", latex)


def _write_inline(translator: HTML5Translator, node: nodes.math) -> None:
    translator.body.append(convert(_spaced(node.astext())))
    raise nodes.SkipNode


def _write_block(translator: HTML5Translator, node: nodes.math_block) -> None:
    equation = convert(_spaced(node.astext()), display="block")
    translator.body.append(
        f'<div class="math" style="margin: 1em 0; padding: 0.2em 0; overflow-x: auto">{equation}</div>'
    )
    raise nodes.SkipNode


def setup(app: Sphinx) -> dict[str, bool]:
    app.add_html_math_renderer("mathml", (_write_inline, None), (_write_block, None))
    return {"parallel_read_safe": True}

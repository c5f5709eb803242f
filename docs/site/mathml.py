"""A Sphinx extension that writes formulas as MathML, which browsers show by themselves.

With Sphinx's own renderer, a page would fetch MathJax from the network whenever it is read.
"""

from docutils import nodes
from latex2mathml.converter import convert
from sphinx.application import Sphinx
from sphinx.util import logging
from sphinx.util.typing import ExtensionMetadata
from sphinx.writers.html5 import HTML5Translator

SIMILAR = "<mo>&#x0223C;</mo>"


def _mathml(node: nodes.Element, display: str) -> str:
    markup = convert(node.astext(), display=display)
    # The converter passes an unknown command through as text.
    if "\\" in markup:
        logging.getLogger(__name__).warning("unknown command in %s", node.astext(), location=node)
    # It also takes these operators for names, which get no space around them.
    return markup.replace("<mi>log</mi>", "<mo>log</mo>").replace("<mi>&#x0007E;</mi>", SIMILAR)


def _inline(writer: HTML5Translator, node: nodes.math) -> None:
    writer.body.append(_mathml(node, "inline"))
    raise nodes.SkipNode


def _block(writer: HTML5Translator, node: nodes.math_block) -> None:
    writer.body.append(_mathml(node, "block"))
    raise nodes.SkipNode


def setup(app: Sphinx) -> ExtensionMetadata:
    app.add_html_math_renderer("mathml", (_inline, None), (_block, None))
    return {"parallel_read_safe": True}

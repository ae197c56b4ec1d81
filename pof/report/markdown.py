"""The analyst's Markdown as the blocks of a document. Raw HTML and images are kept as literal text."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import count

from markdown_it import MarkdownIt
from markdown_it.tree import SyntaxTreeNode

from pof.report.blocks import Block, CodeBlock, Column, Heading, ListItem, Outline, Paragraph, Run, Table, plain_text

_LISTS = ("bullet_list", "ordered_list")
_PLAIN = Run("")


class _Parser(MarkdownIt):
    """CommonMark with tables. An address is only ever printed, so each is accepted as it was typed."""

    def __init__(self) -> None:
        super().__init__("js-default")
        # The first would hide lines such as footnotes, and the second has no style in a report.
        self.disable(["reference", "strikethrough"])

    def validateLink(self, url: str) -> bool:
        return True

    def normalizeLink(self, url: str) -> str:
        return url

    def normalizeLinkText(self, link: str) -> str:
        return link


def _link_runs(link: SyntaxTreeNode, style: Run) -> list[Run]:
    """Return a link's text, followed by its address and its title unless the text is the address."""
    runs = _runs(link, style)
    address = str(link.attrs["href"])
    if address.removeprefix("mailto:") == plain_text(runs):
        return runs
    target = ", ".join(filter(None, [address, str(link.attrs.get("title", ""))]))
    return [*runs, replace(style, text=f" ({target})")]


def _runs(parent: SyntaxTreeNode, style: Run = _PLAIN) -> list[Run]:
    """Return the text within a node, each stretch in its own style added to `style`."""
    runs = []
    for node in parent.children:
        match node.type:
            case "inline":
                runs += _runs(node, style)
            case "strong":
                runs += _runs(node, replace(style, bold=True))
            case "em":
                runs += _runs(node, replace(style, italic=True))
            case "link":
                runs += _link_runs(node, style)
            case "image":
                runs.append(replace(style, text=f"![{node.content}]({node.attrs['src']})"))
            case "code_inline":
                runs.append(replace(style, text=node.content, code=True))
            case "softbreak":
                runs.append(replace(style, text=" "))
            case "hardbreak":
                runs.append(replace(style, text="\n"))
            case _:
                runs.append(replace(style, text=node.content))
    return [run for run in runs if run.text]


def _column(heading: SyntaxTreeNode) -> Column:
    is_right_aligned = "right" in str(heading.attrs.get("style", ""))
    return Column(_runs(heading), "right" if is_right_aligned else "left")


def _joined_outlines(blocks: list[Block]) -> list[Block]:
    """Return the blocks with each sequence of lists as one list."""
    joined: list[Block] = []
    for block in blocks:
        if joined and isinstance(block, Outline) and isinstance(joined[-1], Outline):
            joined[-1] = Outline([*joined[-1].items, *block.items])
        else:
            joined.append(block)
    return joined


class _Converter:
    """Turns the nodes of one text into blocks, and gives each table a key of its own."""

    def __init__(self) -> None:
        self._table_numbers = count(1)

    def blocks(self, node: SyntaxTreeNode, depth: int = 0, quoted: bool = False) -> Iterator[Block]:
        """Yield the blocks of a node that lies within `depth` lists. A horizontal rule has none."""
        if node.type == "heading":
            yield Heading(_runs(node), level=int(node.tag.removeprefix("h")))
        elif node.type == "paragraph":
            yield Paragraph(_runs(node), quoted=quoted)
        elif node.type in ("fence", "code_block"):
            yield CodeBlock(node.content.rstrip("\n"))
        elif node.type == "table":
            yield self._table(node)
        elif node.type in _LISTS:
            yield from self._list(node, depth)
        else:
            for child in node.children:
                yield from self.blocks(child, depth, quoted or node.type == "blockquote")

    def _table(self, table: SyntaxTreeNode) -> Table:
        headings, *rows = [row.children for part in table.children for row in part.children]
        cells = [[_runs(cell) for cell in row] for row in rows]
        return Table(f"analyst-{next(self._table_numbers)}", list(map(_column, headings)), cells)

    def _list(self, node: SyntaxTreeNode, depth: int) -> Iterator[Block]:
        for number, item in enumerate(node.children, int(node.attrs.get("start", 1))):
            parts = list(item.children)
            text: list[Run] = []
            while parts and parts[0].type == "paragraph":
                text += [Run("\n"), *_runs(parts.pop(0))]
            yield Outline([ListItem(text[1:], depth, number if node.type == "ordered_list" else None)])
            for part in parts:
                yield from self.blocks(part, depth + 1)


def markdown_blocks(text: str) -> list[Block]:
    """Return the blocks of a Markdown text. Its highest headings become those of the first level."""
    tree = SyntaxTreeNode(_Parser().parse(text))
    blocks = _joined_outlines(list(_Converter().blocks(tree)))
    highest = min((block.level for block in blocks if isinstance(block, Heading)), default=1)
    return [
        replace(block, level=block.level - highest + 1) if isinstance(block, Heading) else block for block in blocks
    ]

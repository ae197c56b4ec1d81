"""Build the site in build/site. A broken link, or any other warning, fails the build.

The pages of docs/ stay plain Markdown, which reads well in the repository. The front page is the README, and the
contents come from its tables of pages.
"""

import re
import shutil
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from sphinx.cmd.build import build_main

from scripts.markdown import DOCS
from scripts.site.reference import command_pages, python_page

ROOT = DOCS.parent
SITE = ROOT / "build" / "site"
_LINK = re.compile(r"\[([^\]]*)\]\(([^)]*)\)")


def _within_site(page: str, folder: Path) -> str:
    """Point a page's links at the pages of the site. A link to any other file of the repository becomes its name."""

    def relinked(link: re.Match[str]) -> str:
        text, address = link.groups()
        if address.startswith(("#", "https://", "http://")):
            return link[0]
        target = (folder / address).resolve()
        return f"[{text}]({target.name})" if target.parent == DOCS else text

    return _LINK.sub(relinked, page)


def _contents(caption: str, pages: list[str]) -> str:
    return "\n```{toctree}\n:hidden:\n" + f":caption: {caption}\n\n" + "\n".join(pages) + "\n```\n"


def _front_page() -> str:
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    page = _within_site(readme, ROOT)
    for caption, table in re.findall(r"(?m)^### (.*)\n\n((?:\|.*\n)+)", readme.partition("\n## Manual\n")[2]):
        page += _contents(caption, re.findall(r"\(docs/([\w-]+\.md)\)", table))
    return page + _contents("Commands and functions", ["commands.md", "api.rst"])


def _write_sources(folder: Path) -> None:
    shutil.copytree(DOCS, folder)
    pages = {path.name: _within_site(path.read_text(encoding="utf-8"), DOCS) for path in DOCS.glob("*.md")}
    pages |= {"index.md": _front_page(), "api.rst": python_page(), **command_pages()}
    for name, text in pages.items():
        (folder / name).write_text(text, encoding="utf-8")


def main() -> int:
    shutil.rmtree(SITE, ignore_errors=True)
    with TemporaryDirectory() as scratch:
        sources = Path(scratch, "sources")
        _write_sources(sources)
        places = ["-c", str(Path(__file__).parent), "-d", str(Path(scratch, "doctrees")), str(sources), str(SITE)]
        return build_main(["--quiet", "--fail-on-warning", *places])


if __name__ == "__main__":
    sys.exit(main())

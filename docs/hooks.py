"""What the site adds to the pages: the README as its home page, and equations as MathML."""

import html
import re
from pathlib import Path

from latex2mathml.converter import convert
from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files

ROOT = Path(__file__).parents[1]

_LINK = re.compile(r"(!?)\[([^]]*)\]\((?!https?:|#)([^)]+)\)")
_EQUATION = re.compile(r'<(span|div) class="arithmatex">\\[(\[](.*?)\\[)\]]</\1>', re.DOTALL)


def on_files(files: Files, config: MkDocsConfig) -> Files:
    """The README's links are turned into those of a page in docs/, and its pictures are copied."""

    def from_docs(link: re.Match[str]) -> str:
        picture, text, target = link.groups()
        if picture:
            files.append(File.generated(config, target, abs_src_path=str(ROOT / target)))
            return link[0]
        return f"[{text}]({target.removeprefix('docs/') if target.startswith('docs/') else '../' + target})"

    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    files.append(File.generated(config, "index.md", content=_LINK.sub(from_docs, readme)))
    return files


def on_page_markdown(markdown: str, **_: object) -> str:
    """The site has no file from outside docs/, so a link to one becomes its text."""
    markdown = markdown.replace("](../README.md", "](index.md")
    return _LINK.sub(lambda link: link[2] if link[3].startswith("../") else link[0], markdown)


def on_page_content(page_html: str, **_: object) -> str:
    """Browsers typeset MathML themselves, so the site needs no script for it."""

    def typeset(equation: re.Match[str]) -> str:
        latex = html.unescape(equation[2]).replace("{aligned}", "{align*}")  # the converter's name for it
        return convert(latex, display="block" if equation[1] == "div" else "inline")

    return _EQUATION.sub(typeset, page_html)

"""Sphinx's settings for the site that tools/docs builds."""

import re
from importlib.metadata import version as installed_version
from typing import Any

project = "rseref"
release = installed_version("rseref")
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
html_theme = "furo"
html_show_copyright = False

myst_enable_extensions = ["dollarmath"]
myst_fence_as_directive = ["math"]
myst_heading_anchors = 3

default_role = "literal"
autodoc_typehints = "none"  # The docstrings say in words what each argument takes.
autodoc_member_order = "bysource"
napoleon_google_docstring = False
napoleon_use_ivar = True
napoleon_use_rtype = False


def escaped(match: re.Match[str]) -> str:
    """Code, escapes and the bold names of parameters stay as they are."""
    return match[1] or "\\" + match[0]


def keep_formulas_as_text(*event: Any) -> None:
    """In a docstring | and * belong to formulas, and are not the markup of reStructuredText."""
    lines: list[str] = event[-1]
    is_example = False
    for number, line in enumerate(lines):
        is_example = bool(line.strip()) and (is_example or line.lstrip().startswith(">>>"))
        if not is_example:
            lines[number] = re.sub(r"(`+[^`]*`+|\\.|\*\*\w+\*\*)|[|*]", escaped, line)


def keep_names_together(*event: Any) -> None:
    """Of attributes that share an entry, Sphinx would take all but the last for its type."""
    lines: list[str] = event[-1]
    lines[:] = [re.sub(r"^:ivar [\w, ]+:", lambda m: m[0].replace(", ", ","), x) for x in lines]


def setup(app: Any) -> None:
    app.connect("autodoc-process-docstring", keep_formulas_as_text)
    app.connect("autodoc-process-docstring", keep_names_together)

"""Gather the site's source in a folder: the manual, and the pages that are made from the code."""

import inspect
import re
import shutil
import sys
import tomllib
from pathlib import Path

import click

import rseref
from rseref.cli.main import rseref as program

ROOT = Path(__file__).parents[2]


def command_help(command: click.Command, name: str, parent: click.Context | None = None) -> str:
    """What --help prints for a command, and then for each of its subcommands."""
    context = click.Context(command, parent, name, terminal_width=88, max_content_width=88)
    text = f"\n## {context.command_path}\n\n```text\n{command.get_help(context)}\n```\n"
    if isinstance(command, click.Group):
        for child in command.list_commands(context):
            text += command_help(command.get_command(context, child), child, context)
    return text


def api_page() -> str:
    text = "Python reference\n================\n"
    for module in (rseref, rseref.tables, rseref.mp):
        text += f"\n{module.__name__}\n{'-' * len(module.__name__)}\n"
        for name in module.__all__:
            value = getattr(module, name)
            if inspect.isclass(value):
                text += f"\n.. autoclass:: {module.__name__}.{name}\n   :members:\n"
            elif callable(value):
                text += f"\n.. autofunction:: {module.__name__}.{name}\n"
    return text


def bounds_page() -> str:
    text = "# Every bound and its test\n\nEach test fails if its bound is removed; see "
    text += "[What proven means](docs/proofs.md#every-bound-has-a-test).\n"
    for path in sorted((ROOT / "tools" / "bounds").glob("*.toml")):
        title = path.stem.replace("-", " ").capitalize()
        text += f"\n## {title}\n\n| bound | source and test |\n|---|---|\n"
        for bound in tomllib.loads(path.read_text("utf-8"))["bound"]:
            name = re.sub(r"[|*_<$\[]", r"\\\g<0>", bound["name"])
            test = bound["test"].replace("::", "` `")
            text += f"| {name} | `{bound['file']}` `{test}` |\n"
    return text


def contents(caption: str, pages: list[str]) -> str:
    return f"\n```{{toctree}}\n:hidden:\n:caption: {caption}\n\n" + "\n".join(pages) + "\n```\n"


def front_page() -> str:
    """The README. Its tables of pages also give the site's navigation."""
    readme = (ROOT / "README.md").read_text("utf-8")
    for table in readme.partition("\n## Manual\n")[2].strip().split("\n\n"):
        if table.startswith("|"):
            caption = table.split("|")[1].strip().capitalize()
            readme += contents(caption, re.findall(r"\((docs/[\w-]+)\.md\)", table))
    return readme + contents("From the code", ["command-line", "api", "bounds"])


def main(folder: Path) -> None:
    shutil.rmtree(folder, ignore_errors=True)
    skipped = shutil.ignore_patterns("__pycache__", "README.md")
    shutil.copytree(ROOT / "docs", folder / "docs", ignore=skipped)
    pages = {
        "index.md": front_page(),
        "command-line.md": "# Command reference\n" + command_help(program, "rseref"),
        "api.rst": api_page(),
        "bounds.md": bounds_page(),
    }
    for name, text in pages.items():
        (folder / name).write_text(text, "utf-8")


if __name__ == "__main__":
    main(Path(sys.argv[1]))

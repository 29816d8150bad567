"""`rseref examples`."""

from pathlib import Path

import click

from rseref.cli.output import emit
from rseref.errors import InputError
from rseref.files import make_folder, write_whole


@click.command("examples")
@click.argument("folder", type=click.Path(path_type=Path))
def examples(folder: Path) -> int:
    """Copy the manual's sample files and solver scripts into FOLDER.

    The commands of the manual then run there as printed. No file of yours is replaced.
    """
    contents = {folder / path.name: path.read_bytes() for path in _shipped_files()}
    for path, content in contents.items():
        if path.exists() and not (path.is_file() and path.read_bytes() == content):
            raise InputError(f"{path} exists and differs from the example; give another folder")
    make_folder(folder)
    for path, content in contents.items():
        write_whole(path, content)
    emit(f"{len(contents)} files are in {folder}\n", None)
    return 0


def _shipped_files() -> list[Path]:
    """They lie inside an installed package, and beside the manual in a checkout."""
    package = Path(__file__).parents[1]
    installed = package / "examples"
    home = installed if installed.is_dir() else package.parent / "docs" / "examples"
    return sorted(path for path in home.iterdir() if path.is_file())

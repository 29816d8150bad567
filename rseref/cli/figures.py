"""`rseref figures`."""

from pathlib import Path

import click

from rseref import work
from rseref.cli.output import progress_bar
from rseref.errors import InputError

NAMES = ("slow-rse", "green-1", "green-2", "size", "strength")
_MOST_SIZES = 6
_LARGEST_L = 100


@click.command()
@click.argument("names", nargs=-1, type=click.Choice(NAMES), metavar="[NAME]...")
@click.option(
    "-o",
    "--output",
    metavar="DIR",
    type=click.Path(path_type=Path),
    default="figures",
    show_default=True,
    help="The folder to write to.",
)
@click.option("--l", "l", metavar="L", default="5", show_default=True, help="Angular momentum.")
@click.option(
    "--size",
    "sizes",
    metavar="N",
    multiple=True,
    default=("40", "120", "400"),
    show_default=True,
    help="A number of states to compare. Repeat it; the paper has 40, 400 and 4000.",
)
@click.option(
    "--format", "form", type=click.Choice(["png", "pdf", "svg"]), default="png", show_default=True
)
def figures(
    names: tuple[str, ...], output: Path, l: str, sizes: tuple[str, ...], form: str
) -> None:
    """Draw the paper's five figures again.

    NAME is slow-rse, green-1, green-2, size or strength; the default is all of them.
    """
    from rseref.arithmetic.exact import integer
    from rseref.quantities.expansion_arguments import MAX_DOUBLE_SIZE
    from rseref.studies.drawing import check_plot, save
    from rseref.studies.figures import Figures

    numbers = {integer(size, "a size", 10, MAX_DOUBLE_SIZE) for size in sizes}
    if len(numbers) > _MOST_SIZES:
        raise InputError(f"a figure compares {_MOST_SIZES} sizes at most, not {len(numbers)}")
    paper = Figures(integer(l, "l", 1, _LARGEST_L), list(numbers))
    paths = {name: output / f"{name}.{form}" for name in names or NAMES}
    check_plot(next(iter(paths.values())))
    try:
        output.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make the folder {output}: {error.strerror}") from None
    for name, path in paths.items():
        with progress_bar():
            work.report(f"drawing {name}")
            save(paper.draw(name), path)
        click.echo(path)

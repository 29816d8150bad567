"""Generating the tables of a recipe, and verifying those of a folder.

Finished tables wait in a hidden folder until the run ends, so that an interruption leaves the old
tables and their manifest as they were, and the next run takes up what was done.
"""

import shutil
from dataclasses import dataclass, field, replace
from functools import partial
from importlib.metadata import version
from pathlib import Path

from rseref import limits, work
from rseref.errors import InputError, quoted
from rseref.files import make_folder, write_whole
from rseref.quantities.declarations import quantity_named
from rseref.tables import catalogue, manifest
from rseref.tables.executors import Failure, executor
from rseref.tables.formats import from_csv
from rseref.tables.manifest import Entry
from rseref.tables.recipes import Definition, read_recipes

UNFINISHED = ".unfinished"


@dataclass
class Outcome:
    """The names of the tables that succeeded, and why each of the others did not."""

    folder: Path
    done: list[str] = field(default_factory=list)
    failed: dict[str, Failure] = field(default_factory=dict)
    resumed: int = 0

    def __bool__(self) -> bool:
        return not self.failed


def table_text(definition: Definition, seconds: float) -> str:
    """The file of one table: enclosed with Arb, and confirmed by mpmath and by the witness."""
    from rseref.arithmetic.certain import cross_checked
    from rseref.tables.witness import confirm

    with work.time_limit(seconds):
        with cross_checked():
            table = quantity_named(definition.quantity).compute(**definition.arguments)
        if table.assurance == "double":
            raise InputError(
                "a result in double precision cannot be a golden table; raise its digits"
            )
        confirm(table)
    return replace(table, name=definition.name, purpose=definition.purpose).to_csv()


def generate(
    recipe: catalogue.Location | None = None,
    folder: catalogue.Location | None = None,
    *,
    only: str = "*",
    jobs: int = 1,
    scheduler: str | None = None,
    time_limit: float = limits.DEFAULT_SECONDS,
) -> Outcome:
    """Compute the tables of a recipe, check them, and write them with their checksums.

    A table that fails does not stop the others. After an interruption, the same call resumes.

    Parameters
    ----------
    recipe : str or path, optional
        A TOML file that defines the tables; by default, the recipes of the shipped ones.
    folder : str or path, optional
        Where to write, by default `rseref-tables`. In a checkout of rseref, the shipped tables go
        to `reference_data`.
    only : str, default "*"
        Only the tables whose names match, with `*` and `?` as in a shell.
    jobs : int, default 1
        How many local processes share the tables.
    scheduler : str, optional
        The address of a Dask scheduler, whose workers then compute the tables.
    time_limit : float
        The seconds that each table may take, by default an hour.

    Returns
    -------
    Outcome
        It is true if no table failed. `done` lists the names that succeeded, and `failed` gives
        the reason for each of the others.

    Examples
    --------
    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     rseref.tables.generate(folder=folder, only="static-paper").done
    ['static-paper']
    """
    run = executor(jobs, scheduler)
    work.check_seconds(time_limit)
    recipes = catalogue.shipped_recipes() if recipe is None else [Path(recipe)]
    definitions = [d for d in read_recipes(recipes) if catalogue.matches(d.name, only)]
    if not definitions:
        raise InputError(f"no table of the recipe matches {quoted(only)}")
    in_place = recipe is None and catalogue.IS_CHECKOUT
    outcome = Outcome(Path(folder or (catalogue.SHIPPED if in_place else "rseref-tables")))
    entries = manifest.open_folder(outcome.folder, [d.name for d in definitions])
    staging, release = outcome.folder / UNFINISHED, version("rseref")
    make_folder(staging)
    drafts = {d.name: staging / manifest.checksum(f"{release} {d}".encode()) for d in definitions}

    todo = [d for d in definitions if not drafts[d.name].exists()]
    outcome.resumed = len(definitions) - len(todo)
    work.report("generating tables", 0, len(todo))
    results = run(partial(table_text, seconds=time_limit), todo)
    for done, (definition, result) in enumerate(results, 1):
        if isinstance(result, Failure):
            outcome.failed[definition.name] = result
        else:
            write_whole(drafts[definition.name], result)
        work.report("generating tables", done, len(todo))

    outcome.done = [d.name for d in definitions if d.name not in outcome.failed]
    if fresh := [_entry(name, drafts[name].read_bytes()) for name in outcome.done]:
        manifest.replace_tables(
            outcome.folder, entries, fresh, lambda entry: drafts[entry.name].read_bytes()
        )
    if not (outcome.failed and outcome.done):  # else the next run does only the failed ones
        for name in outcome.done:
            drafts[name].unlink()
        if only == "*" or not any(staging.iterdir()):
            shutil.rmtree(staging)
    return outcome


def _entry(name: str, content: bytes) -> manifest.Entry:
    return manifest.Entry.of(from_csv(content.decode(), name), content)


def verify(
    pattern: str = "*",
    folder: catalogue.Location | None = None,
    *,
    recompute: bool = True,
    jobs: int = 1,
    scheduler: str | None = None,
) -> Outcome:
    """Test the checksums of golden tables, and compute each again from its own header.

    Parameters
    ----------
    pattern : str, default "*"
        Only the tables whose names match, with `*` and `?` as in a shell.
    folder : str or path, optional
        A folder of your own tables, in place of the shipped ones.
    recompute : bool, default True
        If false, only the checksums are tested.
    jobs : int, default 1
        How many local processes share the tables.
    scheduler : str, optional
        The address of a Dask scheduler, whose workers then compute the tables.

    Returns
    -------
    Outcome
        It is true if no table failed. `done` lists the names that succeeded, and `failed` gives
        the reason for each of the others.

    Examples
    --------
    >>> rseref.tables.verify("static-paper").done
    ['static-paper']
    """
    run, outcome = executor(jobs, scheduler), Outcome(Path(folder or catalogue.SHIPPED))
    entries = catalogue.entries(pattern, outcome.folder)
    tasks: list[tuple[Entry, bytes]] = []
    for entry in entries:
        try:
            tasks.append((entry, catalogue.intact(outcome.folder, entry)))
        except InputError as error:
            outcome.failed[entry.name] = Failure(str(error), 1)
    for done, ((entry, _), result) in enumerate(run(partial(_check, recompute), tasks), 1):
        if result is not None:
            outcome.failed[entry.name] = Failure(result.reason, 3 if result.code == 3 else 1)
        work.report("verifying tables", done, len(tasks))
    outcome.done = [entry.name for entry in entries if entry.name not in outcome.failed]
    return outcome


def _check(recompute: bool, task: tuple[Entry, bytes]) -> Failure | None:
    from rseref.arithmetic.certain import cross_checked
    from rseref.tables.witness import confirm

    entry, content = task
    stored = from_csv(content.decode(errors="replace"), entry.name)
    if not recompute:
        return None
    quantity = quantity_named(stored.quantity)
    with cross_checked():
        fresh = quantity.compute(**quantity.arguments(stored.parameters), digits=stored.digits)
    if len(fresh) != len(stored):
        return Failure(f"it has {len(stored)} rows, and should have {len(fresh)}", 1)
    if stored.assurance == "proven" != fresh.assurance:
        return Failure(f"it says proven, and is only {fresh.assurance}", 1)
    # Column by column, so that a table stays valid when a later release adds one.
    for column in stored.columns:
        if column not in fresh.columns:
            return Failure(f"{stored.quantity} has no column {column}", 1)
        for row, (old, new) in enumerate(zip(stored.text(column), fresh.text(column), strict=True)):
            if old != new:
                return Failure(f"{column} in row {row + 1} is {old}, and should be {new}", 1)
    confirm(fresh)
    return None

"""Verifying a folder of tables: the checksums, and every value computed again."""

from functools import partial
from pathlib import Path

from rseref import work
from rseref.errors import InputError
from rseref.quantities.declarations import quantity_named
from rseref.tables import catalogue
from rseref.tables.executors import Failure, executor
from rseref.tables.formats import from_csv
from rseref.tables.generation import Outcome
from rseref.tables.manifest import Entry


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

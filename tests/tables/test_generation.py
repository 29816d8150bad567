"""Recipes, interruptions, failures, and the three executors."""

import csv
import json
from functools import partial

import pytest
from distributed import LocalCluster
from running import run, square_or_die

from rseref import InputError, files, tables, work
from rseref.tables import generation, manifest
from rseref.tables.executors import Failure, executor
from rseref.tables.recipes import parse_recipe

RECIPE = """
[[table]]
name = "t-{eps}-{l}"
pol = "TM"
kmax = 3
digits = 20
sweep.eps = [2.1, "4+0.5j"]
sweep.l = { from = 1, to = 3 }
"""


@pytest.fixture
def recipe(tmp_path):
    path = tmp_path / "recipe.toml"
    path.write_text(RECIPE)
    return path


@pytest.fixture(scope="module")
def cluster():
    options = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with LocalCluster(
        n_workers=2, scheduler_kwargs={"dashboard_address": "127.0.0.1:0"}, **options
    ) as local:
        yield local.scheduler_address


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


def test_all_executors_write_the_same_bytes(recipe, tmp_path, cluster, capsys):
    found = []
    for name, flags in {"a": "", "b": "--jobs 2", "c": f"--scheduler {cluster}"}.items():
        assert run(capsys, "tables generate", recipe, flags, "-o", tmp_path / name)[0] == 0
        found.append(contents(tmp_path / name))
    assert len(found[0]) == 7 and found[0] == found[1] == found[2]


@pytest.mark.parametrize("on_cluster", [False, True])
def test_a_killed_worker_costs_only_its_task(on_cluster, cluster, tmp_path):
    run_all = executor(scheduler=cluster) if on_cluster else executor(jobs=2)
    results = dict(run_all(partial(square_or_die, tmp_path / "died", [3]), range(6)))
    assert (tmp_path / "died").exists() and results == {n: n * n for n in range(6)}


def test_a_task_that_always_kills_its_worker_fails_alone(tmp_path):
    results = dict(executor(jobs=2)(partial(square_or_die, None, [3]), range(6)))
    assert isinstance(results.pop(3), Failure) and results == {n: n * n for n in (0, 1, 2, 4, 5)}


def test_an_interrupted_run_leaves_the_old_tables_and_resumes(recipe, tmp_path, monkeypatch):
    folder = tmp_path / "out"
    tables.generate(recipe, folder)
    before = contents(folder)
    recipe.write_text(RECIPE.replace("digits = 20", "digits = 25"))

    def interrupt(task, done, total):
        if (task, done) == ("generating tables", 4):
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt), work.reporting_to(interrupt):
        tables.generate(recipe, folder)
    assert contents(folder) == before

    computed, table_text = [], generation.table_text
    monkeypatch.setattr(
        generation, "table_text", lambda d, seconds: computed.append(d) or table_text(d, seconds)
    )
    assert tables.generate(recipe, folder).resumed == 4 and len(computed) == 2
    tables.generate(recipe, tmp_path / "fresh")
    assert contents(folder) == contents(tmp_path / "fresh") != before
    assert not (folder / generation.UNFINISHED).exists()


def test_one_failed_table_does_not_lose_the_others(recipe, tmp_path, capsys):
    recipe.write_text(RECIPE.replace("2.1", "-2"))  # eps l + l + 1 = 0 for l = 1
    code, out, message = run(capsys, "tables generate", recipe, "-o", tmp_path / "out")
    assert code == 2 and out.startswith("5 of 6") and "t--2-1: eps l + l + 1 = 0" in message
    assert len(tables.verify(folder=tmp_path / "out").done) == 5


def test_a_file_that_is_no_table_is_not_overwritten(recipe, tmp_path):
    (tmp_path / "t-2.1-1.csv").write_text("my results")
    with pytest.raises(InputError, match="will not be overwritten"):
        tables.generate(recipe, tmp_path)
    assert (tmp_path / "t-2.1-1.csv").read_text() == "my results"


def test_a_purpose_stays_text(recipe, tmp_path, capsys):
    recipe.write_text(RECIPE + 'purpose = "=1+1,@SUM(A1)\\n9,9,9,9,9\\u001b[2J"')
    tables.generate(recipe, tmp_path, only="t-2.1-1")
    listing = run(capsys, "tables list --format csv --dir", tmp_path)[1]
    comments = [x for x in (tmp_path / "t-2.1-1.csv").read_text().splitlines() if "SUM" in x]
    cells = [cell.strip() for row in csv.reader([*listing.splitlines(), *comments]) for cell in row]
    assert len(comments) == 1 and "9,9,9" in comments[0] and "\x1b" not in listing
    assert not any(cell.startswith(("=", "@")) for cell in cells)


def test_a_recipe_keeps_every_digit_and_sweeps_thousands():
    text = RECIPE.replace("2.1", "2.10000000000000000000001").replace("to = 3", "to = 2500")
    definitions = parse_recipe(text.encode("utf-16"))
    assert len(definitions) == 5000
    assert definitions[0].arguments["eps"] == "2.10000000000000000000001"


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("kmax", "kmx", "unknown key 'kmx'"),
        ('pol = "TM"', "", "needs the key pol"),
        ("-{l}", "", "two tables are named"),
        ("t-{eps}", "../{eps}", "must start with a letter"),
        ("to = 3", "to = 1000000", "limited to"),
        ("[[table]]", "format = 2\n[[table]]", "format '2' is unknown"),
        ("[[table]]", "[[table]", "not valid TOML"),
    ],
)
def test_a_bad_recipe_is_refused_before_any_work(old, new, message, recipe, tmp_path):
    recipe.write_text(RECIPE.replace(old, new))
    with pytest.raises(InputError, match=message):
        tables.generate(recipe, tmp_path / "out")
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("writes", range(1, 6))
@pytest.mark.parametrize("command", ["generate", "export"])
def test_no_interruption_of_the_last_copies_leaves_a_wrong_checksum(
    command, writes, recipe, tmp_path, monkeypatch
):
    """Three old tables change. Writing takes five steps: the manifest, each table, the manifest."""
    text = RECIPE.replace('[2.1, "4+0.5j"]', "[4]").replace("t-{eps}-{l}", "states-eps8-l{l}-TM")
    recipe.write_text(text.replace("kmax = 3", "kmax = 1"))
    folder = tmp_path / "out"
    names = tables.generate(recipe, folder).done
    recipe.write_text(text.replace("kmax = 3", "kmax = 1.5"))
    finish = {
        "generate": partial(tables.generate, recipe, folder),
        "export": partial(tables.export, folder, "states-eps8-l[123]-TM"),
    }[command]
    countdown = iter(range(writes - 1, -1, -1))

    def interrupted(path, content):
        if not next(countdown):
            raise KeyboardInterrupt
        files.write_whole(path, content)

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(manifest, "write_whole", interrupted)
        finish()
    assert tables.verify(folder=folder, recompute=False).done == names
    for entry in json.loads((folder / "manifest.json").read_text())["tables"]:
        assert entry["sha256"] == manifest.checksum((folder / f"{entry['name']}.csv").read_bytes())
    finish()
    assert tables.verify(folder=folder, recompute=False).done == names
    assert "changing" not in (folder / "manifest.json").read_text()


@pytest.mark.parametrize("mode", [0o600, 0o666, 0o755, 0o444])
def test_an_output_file_keeps_its_permissions(mode, tmp_path, capsys):
    path, link = tmp_path / "private.csv", tmp_path / "link.csv"
    path.write_text("old")
    path.chmod(mode)
    link.symlink_to(path)
    assert run(capsys, "tables show states-l500 -o", link)[0] == 0
    assert path.stat().st_mode & 0o777 == mode and link.is_symlink()
    assert tables.load(path).name == "states-l500"


def test_a_recipe_takes_units_and_several_blocks(recipe, tmp_path):
    recipe.write_text(
        '[[table]]\nname = "silicon-{radius}"\nindex = 3.5\nl = "all"\npol = "both"\nmin-q = 5\n'
        'band = ["1000nm", "1600nm"]\ndigits = 25\nsweep.radius = ["200nm", "0.21 um"]\n'
    )
    assert tables.generate(recipe, tmp_path / "out").done == ["silicon-200nm", "silicon-0.21um"]
    assert len(tables.verify(folder=tmp_path / "out").done) == 2
    table = tables.load(tmp_path / "out" / "silicon-200nm.csv")
    assert round(table["wavelength_nm"][0]) == 1470 and table.parameters["band"] == "1000nm 1600nm"

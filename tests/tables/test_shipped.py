"""The tables that ship with the package, and those that users have stored."""

import csv
import shutil
from pathlib import Path

import pytest
from running import run

import rseref
from rseref import InputError, tables
from rseref.tables import catalogue, manifest, witness
from rseref.tables.formats import from_json, to_csv, to_json
from rseref.tables.recipes import read_recipes

SHIPPED = catalogue.SHIPPED
STORED = Path(__file__).parents[1] / "data" / "format-1"  # never regenerate these
SAMPLE = [
    "states-eps8-l5-TM",
    "states-l500",
    "states-metal",
    "states-core-shell-TM",
    "fields-eps3-mu5-l3-TE",
    "green-eps3-mu5-l3-TM",
    "green-luneburg",
    "mie-core-shell-TE",
    "static-paper",
    "static-modes-eps3-mu5-l3-set2",
    "series-eps3-mu5-l3-v4",
    "integrals-l1-from0.25",
    "rse-coefficients-eps3-mu5",
    "dyadic-eps8-scattered",
    "mode-volume-eps8-l5",
    "states-drude-man",
    "mode-volume-nanoshell",
    "efficiencies-eps3-mu5",
    "far-field-coated",
    "cavity-empty",
    "cylinder-gold-efficiencies",
]


def test_recipes_files_and_manifest_agree():
    defined = {d.name: d.purpose for d in read_recipes(catalogue.shipped_recipes())}
    assert defined == {name: tables.load(name).purpose for name in tables.names()}
    assert set(defined) == {path.stem for path in SHIPPED.glob("*.csv")}
    assert all("Exposes" in purpose for purpose in defined.values())
    assert sum(path.stat().st_size for path in SHIPPED.rglob("*")) < 10**7


def test_every_table_survives_both_formats():
    for name in tables.names():
        table = from_json(to_json(tables.load(name)), name)
        assert to_csv(table).encode() == (SHIPPED / f"{name}.csv").read_bytes()


@pytest.mark.parametrize("name", SAMPLE)
def test_generation_gives_the_same_bytes(name, tmp_path, monkeypatch):
    monkeypatch.setattr(witness, "_NO_ANSWER", ())  # it may pass over no row
    assert tables.generate(folder=tmp_path, only=name).done == [name]
    assert (tmp_path / f"{name}.csv").read_bytes() == (SHIPPED / f"{name}.csv").read_bytes()


def test_a_table_is_plain_csv():
    with (SHIPPED / "states-eps8-l5-TM-400.csv").open(encoding="ascii") as stream:
        header, *rows = csv.reader(line for line in stream if not line.startswith("#"))
    assert header == ["kR_re", "kR_im", "Q", "A2_re", "A2_im"]
    assert len([[float(cell) for cell in row] for row in rows]) >= 400


def test_verify_finds_a_changed_file_and_a_wrong_last_digit(tmp_path, capsys):
    (path,) = tables.export(tmp_path, "states-eps4-l1-TE")
    assert run(capsys, "tables verify --dir", tmp_path)[:2] == (0, "1 of 1 verified\n")
    cell = tables.load(path).rows[-1][1]
    path.write_text(path.read_text().replace(cell, f"{cell[:-5]}{int(cell[-5]) ^ 1}{cell[-4:]}"))
    code, _, message = run(capsys, "tables verify --dir", tmp_path)
    assert code == 1 and "checksum" in message

    entry = manifest.Entry.of(tables.load(path), path.read_bytes())
    manifest.write_manifest(tmp_path, {entry.name: entry})
    assert run(capsys, "tables verify --checksums-only --dir", tmp_path)[0] == 0
    code, _, message = run(capsys, "tables verify --dir", tmp_path)
    assert code == 1 and f"should be {cell}" in message


def test_what_was_stored_in_format_1_still_opens(tmp_path):
    assert tables.verify(folder=STORED).done == ["mine-green", "mine-l1", "mine-l2"]
    assert tables.load(STORED / "mine-l1.json") == tables.load(STORED / "mine-l1.csv")
    for name in tables.generate(STORED / "recipe.toml", tmp_path).done:
        fresh, stored = (tables.load(folder / f"{name}.csv") for folder in (tmp_path, STORED))
        assert all(fresh.text(column) == stored.text(column) for column in stored.columns)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("rseref-table 1", "rseref-table 2", "upgrade rseref"),
        ("# rows: ", "# rows: 1", "lacks"),
        ("# digits: 20\n", "", "incomplete"),
        ("e+00,", "e+00x,", "kR_re in row"),
    ],
)
def test_a_damaged_table_is_refused(old, new, message, tmp_path):
    path = Path(shutil.copy(STORED / "mine-l1.csv", tmp_path))
    path.write_text(path.read_text().replace(old, new))
    with pytest.raises(InputError, match=message):
        tables.load(path)


def test_a_misspelt_name_gets_a_hint():
    with pytest.raises(InputError, match="did you mean states-lossy"):
        rseref.tables.load("states-losy")

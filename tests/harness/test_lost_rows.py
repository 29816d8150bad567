"""Each line of a file that holds a number is read, or a note or a refusal names it."""

import io
import json
import re
from pathlib import Path
from random import Random

import numpy as np
import pytest
import scipy.io
from harness import test_programs, test_reading
from running import FILES, run

import rseref
from rseref.sheets.text import decoded, text_tables

FOLDER = Path(__file__).parents[1] / "data" / "lost-rows"
CASES = json.loads((FOLDER / "cases.json").read_text())
REFUSALS = {"v73-table.mat": "an object, such as a table", "formula-row.xlsx": "holds the formula"}


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["words"].split()[1])
def test_files_that_lost_rows(case, capsys):
    command, name, flags = (case["words"] + " ").split(" ", 2)
    code, out, message = run(capsys, command, FOLDER / name, flags)
    if name in REFUSALS:
        assert code == 2 and REFUSALS[name] in message
    else:
        assert code == 0, out + message


def options_of(flags):
    words = flags.split()
    pairs = zip(words[::2], words[1::2], strict=True)
    return {flag[2:]: value for flag, value in pairs if flag != "--rtol"}


SAMPLES = {
    **{name: (text, {}) for name, text in test_reading.LAYOUTS.items()},
    **{name: pair for name, pair in test_programs.LAYOUTS.items() if isinstance(pair[0], str)},
    **{n: (decoded((FILES / n).read_bytes()), options_of(f)) for n, f in test_reading.LISTED},
    **{
        name: ((FOLDER / name).read_text(), options_of(flags))
        for name, flags in {
            "meep-ompi.log": "--unit c/R",
            "palace-log-save.txt": "--radius 1um",
            "palace-log-header-each.txt": "--radius 1um",
            "slepc-terse9.txt": "",
            "dataframe-plain-index.txt": "--radius 1cm",
        }.items()
    },
}
STRAY = [" Wrote mode 3 to disk", "WARNING: slow convergence", "step 12 took 0.25 s", "done", ""]
CHANGES_OF_EACH_SAMPLE = 6


def changed(text, random):
    lines = text.rstrip("\n").split("\n")
    at, kind = random.randrange(len(lines)), random.randrange(3)
    headers = [
        line for line in lines if re.search("[A-Za-z]", line) and not re.search(r"\d[.,]\d", line)
    ]
    if kind == 0:
        lines[at] = random.choice([" ", "    ", "\t"]) + lines[at]
    else:
        lines.insert(
            at + random.randrange(2), random.choice(headers if kind == 1 and headers else STRAY)
        )
    return "\n".join(lines) + "\n"


def rows_and_notes(text, options):
    table = rseref.read(io.StringIO(text), **options)
    return table.to_numpy("kR").tolist(), table.notes


@pytest.mark.parametrize("name", SAMPLES)
def test_a_changed_line_leaves_the_rows_or_is_explained(name):
    (text, options), random = SAMPLES[name], Random(name)
    rows, notes = rows_and_notes(text, options)
    for _ in range(CHANGES_OF_EACH_SAMPLE):
        variant = changed(text, random)
        try:
            found, new_notes = rows_and_notes(variant, options)
        except rseref.InputError:
            continue
        if found != rows:
            assert set(found) < set(rows), variant  # a row may be left out, but never misread
            assert any("not read" in note for note in set(new_notes) - set(notes)), variant


def test_a_reader_cannot_drop_a_line_in_silence():
    text = (FOLDER / "meep-indented.log").read_text().replace(" harminv0:,", "harminv0 ;")
    rows, notes = rows_and_notes(text, {"unit": "c/R"})
    assert len(rows) == 2 and any(note.startswith("Line 3 is not read") for note in notes)


def test_a_sentence_among_the_rows_is_noted():
    rows, notes = rows_and_notes("re,im\n1.5,-1\nno convergence here\nsaved mode 2\n2.5,-1\n", {})
    assert rows == [1.5 - 1j, 2.5 - 1j]
    assert "Line 3 is not read" in notes[1] and "not read: 4 (1 in all)" in notes[2]


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        ("re = [1.5, 2.5]\nim = [-0.5, -0.25]\n", "TOML"),
        ('title = "run"\n[modes]\nre = [1.5, 2.5, 3.5]\nim = [-0.5, -0.25, -1.5]\n', "TOML"),
        ("re:\n  - 1.5\n  - 2.5\nim:\n  - -0.5\n  - -0.25\n", "YAML"),
        ("re: [1.5, 2.5, 3.5]\nim: [-0.5, -0.25, -1.5]\n", "YAML"),
        ("<modes>\n<k> 1.5 -0.5 </k>\n<k> 2.5 -0.5 </k>\n</modes>\n", "XML"),
    ],
)
def test_other_formats_are_refused_by_name(text, kind):
    with pytest.raises(rseref.InputError, match=f"it is {kind}.*not read.*CSV.*JSON"):
        rseref.read(io.StringIO(text))


def test_a_variable_that_cannot_be_read_blocks_no_other():
    data = test_reading.saved(np.savez, k=[1.5 - 1j], settings=np.array([{}]))
    assert "'settings' is not read" in rseref.read(io.BytesIO(data)).notes[1]
    data = test_reading.saved(scipy.io.savemat, {"k": [1.5 - 1j], "A": scipy.sparse.eye(3)})
    assert "'A' is not read" in rseref.read(io.BytesIO(data)).notes[1]
    with pytest.raises(rseref.InputError, match="sparse"):
        rseref.read(io.BytesIO(data), sheet="A")


@pytest.mark.parametrize("between", ["\n", ",\n", ""])
@pytest.mark.parametrize("names", ["nk", "kn"])
def test_each_header_starts_a_table(between, names):
    text = f"wl,{names[0]}\n0.5,0.9\n0.6,0.25\n{between}wl,{names[1]}\n0.5,1.9\n0.7,4\n0.8,5\n"
    tables = text_tables(text)
    assert [(t.header[1], len(t.rows), t.notes) for t in tables] == [
        (names[0], 2, []),
        (names[1], 3, []),
    ]


def test_an_index_is_never_a_frequency():
    with pytest.raises(rseref.InputError, match="only counts the rows"):
        rseref.read(io.StringIO("  f (GHz) best Q\n0  8.25  13.5\n1  10.5  32.5\n"), radius="1cm")

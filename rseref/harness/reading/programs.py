"""The formats of particular solvers, recognized by their content."""

import re
from collections.abc import Sequence
from dataclasses import replace

from rseref.errors import InputError
from rseref.harness.reading.options import ReadingOptions
from rseref.sheets.cells import Cell, parse_cell
from rseref.sheets.headings import EIGENVALUE_NAMES
from rseref.sheets.sheet import Program, Sheet, sample, sheet_of, timed
from rseref.sheets.text import text_sheet

COMSOL = Program("COMSOL", time_plus=True)
HFSS = Program("HFSS", time_plus=True)
MEEP = Program("Meep", "c/a")

# What only one program writes in its header, or above it.
_MARKS = [
    (re.compile(mark, re.MULTILINE), program)
    for mark, program in (
        (r"^% Version\W+COMSOL|^% Model\W.*\.mph|\b(?:ewfd|emw|ewbe)[0-9]*\.\w", COMSOL),
        (r"(?i:(?:ansys|ansoft) eigenmode)|^Eigenmode,Frequency \(", HFSS),
        (r"Re\{[f\N{GREEK SMALL LETTER OMEGA}]\}.* \(GHz\)", Program("Palace", time_plus=True)),
        (r"imag\. freq\.,Q,|\bfreq,decay(?:,Q)?(?:,amp,err)?$", MEEP),
        (r"\bfreq,decay,Q,amplitude,phase,error", Program("Tidy3D", "Hz")),
        (r"frequency,decay constant,Q", Program("harminv")),
        (r"^Mode,Frequency,.*Accuracy", Program("CST")),
    )
]
# Blanks, the tag of an MPI rank or a time may stand before what Meep prints, but not # or %.
_HARMINV = re.compile(r"^[^#%\n]{0,80}?\b(harminv[0-9]*):,(.*)", re.MULTILINE)
_HARMINV_HEADER = ["", "frequency", "imag. freq.", "Q", "|amp|", "amplitude", "error"]
_K_POINT = re.compile(r"^[^#%\n]{0,80}?\bfreqs(-im)?:,(.*)", re.MULTILINE)
_BEFORE_FREQUENCIES = 4  # in such a line: a count, and the three components of k
_MEEP_SPHERE = re.compile(r"^ +sphere, center = .*\n +radius ([0-9.]+(?:e[+-]?[0-9]+)?)$", re.M)
_SCUFF = re.compile(r"# re\(w\) im\(w\) +estimated error")
# The header of a table in the log of Palace, CST or SLEPc.
_TABLE_IN_LOG = re.compile(r"^[ \t]*+(?:m,? +Re\{|Mode\s+Frequency\b.*Accuracy|k +\|\|A)", re.M)
_SLEPC_LIST = "All requested eigenvalues computed up to the required tolerance:"
_ROW_OR_RULE = re.compile(r"[ \t]*+[-+]?[0-9][0-9.]*+(?:[\s,eE+-].*)?|[-=\s]*+")
_ANGULAR = re.compile(
    r"(?i)((?:lambda|omega|angular freq\w*|damp\w*(?: in time)?)\)? )\((Hz|1/s)\)"
)
_PER_MODE = re.compile(r"(?:(re|im)\(Mode\(([0-9]+)\)\)|(Mode|Q)\(([0-9]+)\))(?: \[(.*)\])?", re.I)


def program_sheets(text: str, decimal: str | None) -> list[Sheet]:
    """The sheet in the text, if it has the layout of one of the programs; otherwise none."""
    # The plain words are looked for first, as that is far quicker than any pattern.
    if "<BLOBHead>" in text[:100]:
        return [_jcmsuite(text)]
    if "harminv" in text and _HARMINV.search(text):
        return [_meep(_harminv_lines(text), text)]
    if "freqs" in text and _K_POINT.search(text):
        return [_meep(_k_points(text), text)]
    if _SCUFF.search(text):
        sheet = text_sheet(text, "point")
        header = ["re(w)", "im(w)", *["error"] * (sheet.width - 2)]
        return [replace(sheet, header=header, program=Program("scuff-em", "1/um"))]
    may_have_table = any(mark in text for mark in ("Re{", "Accuracy", "||A"))
    tables = list(_TABLE_IN_LOG.finditer(text)) if may_have_table else []
    if tables and text[: tables[-1].start()].strip():
        return [_table_in_log(text, decimal)]
    if _SLEPC_LIST in text:
        return [_slepc_list(text)]
    if "Meep progress:" in text or "Initializing structure..." in text:
        raise InputError("it is a log of Meep without a line `harminv`; add mp.Harminv to the run")
    return []


def recognized(sheet: Sheet) -> Sheet:
    """The sheet with the program that wrote it, and one row for each mode."""
    if any(_PER_MODE.fullmatch(name) and "mode" in name.lower() for name in sheet.header):
        return _hfss_report(sheet)
    above = "\n".join([*(title[:500] for title in sheet.titles), ",".join(sheet.header)])
    program = sheet.program or next((p for mark, p in _MARKS if mark.search(above)), None)
    header = sheet.header
    if program == COMSOL:  # it writes 1/s, or even Hz, for what is in rad/s
        header = [_ANGULAR.sub(r"\1(rad/s)", name) for name in header]
    return replace(sheet, header=header, program=program)


def holds_lambda(sheet: Sheet, column: int, cells: Sequence[Cell], options: ReadingOptions) -> bool:
    """Whether the column is COMSOL's eigenvalue of an eigenfrequency study, lambda = -i omega."""
    heading = sheet.headings[column]
    if sheet.program != COMSOL or heading.base not in EIGENVALUE_NAMES or options.squared:
        return False
    if heading.unit:
        return heading.unit.name == "rad/s" and any(cell.im for cell in cells)
    some = [cell for cell in sample(cells) if cell.im and "/" not in cell.re + cell.im]
    return 2 * sum(abs(float(im or 0)) > abs(float(re)) for re, im in some) > len(some)


def _jcmsuite(text: str) -> Sheet:
    """A header that lists the columns, then one value a line."""
    head, _, body = text.partition("*/")
    if "__MODE__=TEXT" not in head:
        raise InputError("it is a binary JCMsuite file; have JCMsuite write the table as text")
    names = [name.strip() for name in re.findall(r"^Column[0-9]+:Name=(.*)", head, re.MULTILINE)]
    values = [x for line in timed(body.split("\n")) if (x := line.strip()) and x[0] != "#"]
    count = re.search(r"NRows=([0-9]{1,9})", head)
    if not values or not count or len(values) != int(count[1]) * len(names):
        raise InputError("its JCMsuite header does not agree with the number of its values")
    rows = [values[i : i + len(names)] for i in range(0, len(values), len(names))]
    program = Program("JCMsuite", "rad/s" if "eigenmode" in names else "")
    every_line = range(1, text.count("\n") + 2)  # the count above vouches for them
    return replace(sheet_of(names, rows), program=program, lines_read=every_line)


def _meep(sheet: Sheet, log: str) -> Sheet:
    if not sheet.rows:
        raise InputError("Meep's Harminv found no mode; run for longer, or search another band")
    radius = max(_MEEP_SPHERE.findall(log), key=float, default="")
    return replace(sheet, program=MEEP._replace(radius=radius))


def _harminv_lines(text: str) -> Sheet:
    """Meep prints these among its progress, for each probe and run."""
    rows, places, headers, width = [], [], [], len(_HARMINV_HEADER)
    for place, line in timed(enumerate(text.split("\n"), 1)):
        match = _HARMINV.match(line)
        if match and match[2].startswith(" frequency"):
            headers.append(place)
        elif match:
            rows.append([match[1], *(cell.strip() for cell in match[2].split(","))])
            places.append(place)
            if len(rows[-1]) != len(rows[0]) or not 3 <= len(rows[0]) <= width:
                raise InputError(f"line {place} does not have the columns of Meep's Harminv")
    sheet = Sheet(_HARMINV_HEADER[: len(rows[0]) if rows else width], rows, places, "line")
    sheet.lines_read = [*headers, *places]
    lists = max(len(headers), len({row[0] for row in rows}))
    if lists > 1:
        sheet.note(f"Harminv reports {lists} times, and all are read, so modes may repeat.")
    return sheet


def _k_points(text: str) -> Sheet:
    """Meep's run_k_points prints the real parts in one line and the imaginary parts in another."""
    parts: dict[bool, list[tuple[int, str]]] = {False: [], True: []}
    for place, line in timed(enumerate(text.split("\n"), 1)):
        if match := _K_POINT.match(line):
            cells = match[2].split(",")[_BEFORE_FREQUENCIES:]
            parts[bool(match[1])] += [(place, cell.strip()) for cell in cells if cell.strip()]
    if len(parts[False]) != len(parts[True]):
        raise InputError("its lines `freqs:` and `freqs-im:` differ in length; give the whole log")
    rows = [[re, im] for (_, re), (_, im) in zip(parts[False], parts[True], strict=True)]
    places, lines_read = [n for n, _ in parts[False]], [n for n, _ in parts[False] + parts[True]]
    return Sheet(["freqs", "freqs-im"], rows, places, "line", lines_read=lines_read)


def _table_in_log(text: str, decimal: str | None) -> Sheet:
    """The last table of modes. It goes on past other lines, or its header, while its count does."""
    lines = text.split("\n")
    table: dict[int, str] = {}  # the header and the rows, under their places
    header: dict[int, str] = {}  # the latest, until a row follows it
    count, last_row, adjoins = 0, list[str](), False
    for place, line in timed(enumerate(lines, 1)):
        cells = line.replace(",", " ").split()
        if _TABLE_IN_LOG.match(line):
            header, adjoins = {place: line}, True
        elif not _ROW_OR_RULE.fullmatch(line):
            adjoins = False
        elif re.search("[0-9]", line):
            is_counted = bool(last_row) and last_row[0].isdigit()
            counts_on = is_counted and cells[0] == str(int(last_row[0][:9]) + 1)
            if header and not counts_on and (adjoins or cells[0] in ("0", "1")):
                table, count = header, count + 1
            elif not (adjoins or (counts_on and len(cells) == len(last_row))):
                continue
            table[place], header, last_row, adjoins = line, {}, cells, True
    if header:
        raise InputError(f"no row follows the header in line {min(header)}")
    sheet = text_sheet("\n".join(table.get(n, "") for n in range(1, len(lines) + 1)), decimal)
    which = "the table" if count == 1 else f"the last of {count} tables"
    sheet.note(f"Lines {sheet.places[0]} to {sheet.places[-1]} are read: {which} in the log.")
    return sheet


def _slepc_list(text: str) -> Sheet:
    """SLEPc's terse list has several eigenvalues in a line. The last list is read."""
    before, _, listed = text.rpartition(_SLEPC_LIST)
    rows, places = [], []
    for place, line in timed(enumerate(listed.split("\n"), before.count("\n") + 1)):
        cells = [cell.strip() for cell in line.split(",") if cell.strip()]
        if cells and parse_cell(cells[0]):
            rows += [[cell] for cell in cells]
            places += [place] * len(cells)
    return Sheet([], rows, places, "line", lines_read=places)


def _hfss_report(sheet: Sheet) -> Sheet:
    """A report has columns for each mode, and a row for each adaptive pass or variation."""
    modes: dict[str, dict[str, tuple[int, str]]] = {}  # the column and the unit of each kind
    for column, name in enumerate(sheet.header):
        if match := _PER_MODE.fullmatch(name):
            kind, mode = (match[1] or match[3]).lower(), match[2] or match[4]
            unit = "" if kind == "q" else f" {match[5] or 'Hz'}"
            modes.setdefault(mode, {})[kind] = column, unit
    kinds = list(next(iter(modes.values())))
    if any(set(mode) != set(kinds) for mode in modes.values()):
        raise InputError("its modes do not all have the same columns; export re, im or Q for each")
    kept, notes = range(len(sheet.rows)), list(sheet.notes)
    if any(name.lower().startswith("pass") for name in sheet.header) and len(kept) > 1:
        notes.append(f"Only the last of {len(kept)} adaptive passes is read.")
        kept = kept[-1:]
    rows = [
        [row[column] and row[column] + unit for column, unit in (mode[kind] for kind in kinds)]
        for row in timed(sheet.rows[i] for i in kept)
        for mode in modes.values()
    ]
    header = [{"q": "Q", "mode": "frequency"}.get(kind, f"{kind}(frequency)") for kind in kinds]
    places = [sheet.places[i] for i in kept for _ in modes]
    notes.append(f"Each of its {len(modes)} modes is read as a row: {', '.join(header)}.")
    return replace(sheet, header=header, rows=rows, places=places, program=HFSS, notes=notes)

import datetime as dt
import random
import subprocess
import sys
import tracemalloc
import zipfile

import openpyxl
import pandas as pd
import pytest
import xlwt
from openpyxl.utils.datetime import CALENDAR_MAC_1904

import urtlib
import urtplan
from tests.facts import noted
from tests.hubs import read_back

HEADER = ["train", "time", "passengers", "remark"]
ROWS = [["A", dt.time(6, 10), 500], ["B", dt.time(6, 40), 250], ["C", dt.time(9, 0), 75]]
EXPECTED = [("06:10", 500), ("06:40", 250), ("09:00", 75)]


@pytest.fixture
def book():
    book = openpyxl.Workbook()
    for row in [HEADER, *ROWS]:
        book.active.append(row)
    return book


@pytest.fixture
def read(book, tmp_path):
    def read(*replacement, **keys):
        """The workbook as read, with one piece of its XML replaced as another program would write it."""
        book.save(tmp_path / "plain.xlsx")
        with zipfile.ZipFile(tmp_path / "plain.xlsx") as old, zipfile.ZipFile(tmp_path / "in.xlsx", "w") as new:
            for name in old.namelist():
                content = old.read(name).replace(b"<v></v>", b"<v />").replace(b"<v/>", b"<v />")
                new.writestr(name, content.replace(*replacement) if replacement else content)
        return urtplan.inspect(tmp_path / "in.xlsx", **keys)

    return read


@pytest.mark.parametrize("system", [1900, 1904])
def test_midnight_and_after_in_both_date_systems(book, read, system):
    if system == 1904:
        book.epoch = CALENDAR_MAC_1904
    for address, days in {"B2": 0.75, "B3": 1, "B4": 1.125 - 1 / 24}.items():
        book.active[address] = days
        book.active[address].number_format = "h:mm"
    assert read_back(read()) == [("18:00", 500), ("24:00", 250), ("26:00", 75)]


@pytest.mark.parametrize(("epoch", "serial"), [(None, 45719), (CALENDAR_MAC_1904, 44257)])
def test_dates_with_and_without_their_format(book, read, epoch, serial):
    book.epoch = epoch or book.epoch
    for row, value in enumerate(["date", serial, serial, dt.date(2025, 3, 4)], 1):
        book.active.cell(row, 4, value)
    assert read().arrivals.date.tolist() == ["2025-03-03", "2025-03-03", "2025-03-04"]


def test_times_that_pandas_put_on_the_first_day_of_1900():
    frame = pd.DataFrame({"time": pd.to_datetime(["06:10", "00:20"], format="%H:%M"), "passengers": [5, 7]})
    assert read_back(urtplan.inspect(frame)) == [("06:10", 5), ("24:20", 7)]


def test_hidden_rows_count_and_are_named(book, read):
    book.active.row_dimensions[3].hidden = True
    result = read()
    assert read_back(result) == EXPECTED
    assert noted(result, "hidden", "(row 3)")


def test_a_hidden_sheet_is_read_only_if_named_or_alone(book, read):
    old = book.copy_worksheet(book.active)
    old.title, old.sheet_state, old["C2"] = "Last year", "hidden", 1
    assert read_back(read()) == EXPECTED
    assert "'Last year' is hidden; it was left out" in " ".join(read().notes)
    assert read_back(read(sheet="Last year"))[0] == ("06:10", 1)
    book.active.delete_rows(1, 4)
    assert read_back(read())[0] == ("06:10", 1)
    assert "is hidden; no other has a table" in " ".join(read().notes)


def test_a_merged_cell_holds_for_its_rows_but_a_count_is_not_doubled(book, read):
    sheet = book.active
    sheet["D1"], sheet["D2"], sheet["D4"] = "date", dt.date(2025, 6, 2), dt.date(2025, 6, 3)
    sheet["A5"] = "Source: the operator"
    sheet.merge_cells("D2:D3")
    sheet.merge_cells("A5:D6")
    assert read().arrivals.date.tolist() == ["2025-06-02", "2025-06-02", "2025-06-03"]
    sheet.merge_cells("C2:C3")
    with pytest.raises(urtlib.InputError, match="row 3: 'passengers' is merged"):
        read()


@pytest.mark.parametrize(("address", "column"), [("C3", "passengers"), ("B3", "time")])
@pytest.mark.parametrize(
    ("value", "cause"), [("#N/A", "error #N/A"), ("#DIV/0!", "error #DIV/0!"), ("=C2/2", "formula with no saved value")]
)
def test_a_broken_cell_is_not_a_blank(book, read, address, column, value, cause):
    book.active[address] = value
    with pytest.raises(urtlib.InputError, match=f"in.xlsx.*row 3: the cell in column '{column}' .*{cause}"):
        read(passengers_per_train=1)
    assert len(read(where={"train": "A"}).arrivals) == 1


def test_saved_formulas_and_broken_cells_that_are_not_needed(book, read):
    book.active["C3"], book.active["D2"] = "=C2/2", "#REF!"
    assert read_back(read(b"<v />", b"<v>250</v>")) == EXPECTED
    with pytest.raises(urtlib.InputError, match="no saved value"):
        read(b"<v />", b"<v>0</v>")  # what XlsxWriter leaves
    book.calculation.fullCalcOnLoad = False
    assert read_back(read(b"<v />", b"<v>0</v>"))[1] == ("06:40", 0)
    book.active["C3"] = 250
    book.active.append(["Total", None, "=SUM(C2:C4)"])
    assert read_back(read()) == EXPECTED


def test_the_old_format_too(tmp_path):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Data", cell_overwrite_ok=True)
    for y, row in enumerate([HEADER, *ROWS]):
        for x, cell in enumerate(row):
            sheet.write(y, x, cell, xlwt.easyxf(num_format_str="h:mm" if x == 1 else "General"))
    sheet.row(2).hidden = True
    book.save(tmp_path / "in.xls")
    assert noted(urtplan.inspect(tmp_path / "in.xls"), "hidden", "(row 3)")
    sheet.row(3).set_cell_error(2, "#REF!")
    book.save(tmp_path / "in.xls")
    with pytest.raises(urtlib.InputError, match=r"row 4: .*error #REF!"):
        urtplan.inspect(tmp_path / "in.xls")


@pytest.mark.parametrize(("value", "cause"), [("#REF!", "error #REF!"), ("=C2/2", "no saved value")])
def test_marks_far_down_a_long_sheet(book, read, value, cause):
    for number in range(4000):
        book.active.append([number, dt.time(7), 1])
    book.active.row_dimensions[2000].hidden = True
    assert noted(read(), "hidden", "(row 2000)")
    book.active["C3500"] = value
    with pytest.raises(urtlib.InputError, match=f"row 3500: .*{cause}"):
        read()


def test_short_decimals_are_days_only_on_the_quarter_hour(book, read):
    for row, days in enumerate([0.25, 0.375, 0.5], 2):
        book.active[f"B{row}"].value, book.active[f"B{row}"].number_format = days, "General"
    assert read_back(read()) == [("06:00", 500), ("09:00", 250), ("12:00", 75)]
    book.active["B2"], book.active["B3"], book.active["B4"] = 0.45, 1.15, 1.3
    with pytest.raises(urtlib.InputError, match=r"could be a clock time .* Set time_format"):
        read()


@pytest.mark.parametrize("merged", [["A1:A2", "B1:C1", "D1:E1"], []])
def test_a_header_in_two_rows(book, read, merged):
    sheet = book.active
    sheet.delete_rows(1, 4)
    sheet.append(["Train", "Arrival", None, "Passengers", None])
    sheet.append([None, "Planned", "Actual", "On", "Off"])
    sheet.append(["A", dt.time(6, 10), dt.time(6, 14), 20, 500])
    for cells in merged:
        sheet.merge_cells(cells)
    with pytest.raises(urtlib.InputError, match=r"'Arrival Planned' \(#2\) and 'Arrival Actual' \(#3\) could each"):
        read()
    assert read_back(read(columns={"time": "Arrival Actual"})) == [("06:14", 500)]


def test_a_total_that_was_never_calculated(book, read):
    book.active["C5"] = "=SUM(C2:C4)"
    assert read_back(read()) == EXPECTED
    assert noted(read(), "formulas", "(row 5)")
    book.active["B5"] = "=B4"
    with pytest.raises(urtlib.InputError, match=r"row 5: .* no saved value"):
        read()


@pytest.mark.parametrize("address", ["XFD5000", "A1048576", "XFD1048576", "XFD1", "XFD3"])
@pytest.mark.parametrize("value", [" ", "x", "#REF!"])
def test_a_stray_cell_changes_nothing_and_rows_keep_their_numbers(book, read, address, value):
    sheet = book.active
    sheet.insert_rows(2, 40)
    sheet["D1"], sheet["D42"], sheet["D44"] = "date", dt.date(2025, 6, 2), dt.date(2025, 6, 3)
    sheet.merge_cells("D42:D43")
    sheet.row_dimensions[43].hidden = sheet.row_dimensions[20].hidden = True
    sheet[address] = value
    result = read()
    assert read_back(result) == EXPECTED
    assert result.arrivals.date.tolist() == ["2025-06-02", "2025-06-02", "2025-06-03"]
    assert noted(result, "hidden", "(row 43)")
    sheet["C44"] = "#N/A"
    with pytest.raises(urtlib.InputError, match=r"row 44: .*error #N/A"):
        read()


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the cap")
def test_a_stray_cell_is_read_under_a_cap_on_memory(book, tmp_path):
    book.active["XFD1048576"] = " "  # a grid that reached it would take 550 GB
    book.save(tmp_path / "in.xlsx")
    cap = "import resource; resource.setrlimit(resource.RLIMIT_DATA, (2 * 10**9,) * 2)"
    code = f"{cap}; import urtplan; print(len(urtplan.inspect('in.xlsx').arrivals))"
    assert subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path, text=True) == "3\n"


def test_a_stray_cell_in_a_text_file_or_the_old_format_costs_little(tmp_path):
    (tmp_path / "in.csv").write_text("time,passengers\n" + "07:05,1\n" * 2000 + "," * 16_383 + "x")
    book = xlwt.Workbook()
    sheet = book.add_sheet("Data")
    for row, column, value in (0, 0, "time"), (1, 0, "07:05"), (65_535, 255, " "):
        sheet.write(row, column, value)
    book.save(tmp_path / "in.xls")
    tracemalloc.start()
    try:
        assert [len(urtplan.inspect(tmp_path / name).arrivals) for name in ("in.csv", "in.xls")] == [2000, 1]
        assert tracemalloc.get_traced_memory()[1] < 50e6  # the full grids take 260 MB and 130 MB
    finally:
        tracemalloc.stop()


def test_values_scattered_over_a_sheet_are_refused(book, read):
    for n in range(5, 2000):
        book.active.cell(n, n, "x")
    with pytest.raises(urtlib.InputError, match=r"scattered over 1,999 rows .* column BXW\. Delete"):
        read()


@pytest.mark.parametrize("system", [1900, 1904])
def test_the_old_format_has_the_same_dates_times_and_merged_cells(tmp_path, system):
    book = xlwt.Workbook()
    book.dates_1904 = system == 1904
    sheet = book.add_sheet("Data")
    sheet.write_merge(1, 3, 0, 0, dt.date(2025, 3, 3), xlwt.easyxf(num_format_str="yyyy-mm-dd"))
    for column, header in enumerate(["service date", "time", "cancelled"]):
        sheet.write(0, column, header)
    for row, days in enumerate([0.75, 1, 1.0625], 1):
        sheet.write(row, 1, days, xlwt.easyxf(num_format_str="[h]:mm"))
        sheet.write(row, 2, False)
    book.save(tmp_path / "in.xls")
    arrivals = urtplan.inspect(tmp_path / "in.xls").arrivals
    assert (set(arrivals.date), arrivals.time_s.tolist()) == ({"2025-03-03"}, [64_800, 86_400, 91_800])


def test_a_damaged_workbook_is_read_or_refused_without_a_panic(book, tmp_path, capfd):
    book.active.merge_cells("D2:D3")
    book.save(tmp_path / "plain.xlsx")
    with zipfile.ZipFile(tmp_path / "plain.xlsx") as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    needed = [name for name in members if name.startswith("xl/") and "theme" not in name]
    rng = random.Random(0)
    refused = 0
    for _ in range(150):
        name = rng.choice(needed)
        at = rng.randrange(len(members[name]))
        damaged = members[name][:at] + rng.choice([b"", b"99999999", b"<", b"Z", b"0"]) + members[name][at + 1 :]
        with zipfile.ZipFile(tmp_path / "in.xlsx", "w") as archive:
            for each, content in (members | {name: damaged}).items():
                archive.writestr(each, content)
        try:
            urtplan.inspect(tmp_path / "in.xlsx")
        except urtlib.InputError:
            refused += 1
    assert refused > 0
    assert capfd.readouterr().err == ""


def test_a_stray_cell_in_an_ods_file_is_named(tmp_path):
    def read_ods(stray):
        cell = '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>'.format
        gap = '<table:table-cell table:number-columns-repeated="16383"/>'
        rows = [f"<table:table-row>{cell(text)}{gap}</table:table-row>" for text in ("time", "07:05")]
        rows += [f'<table:table-row table:number-rows-repeated="4997">{gap}</table:table-row>']
        rows += [f"<table:table-row>{gap}{cell('x') if stray else ''}</table:table-row>"]
        with zipfile.ZipFile(tmp_path / "in.ods", "w") as archive:
            archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
            archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
            archive.writestr("content.xml", f'<table:table table:name="Data">{"".join(rows)}</table:table>')
        return urtplan.inspect(tmp_path / "in.ods")

    assert len(read_ods(stray=False).arrivals) == 1
    with pytest.raises(urtlib.InputError, match="the cell XFD5000 lies far from the table"):
        read_ods(stray=True)

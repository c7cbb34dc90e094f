"""Tables as a notebook shows them."""

import re

import openpyxl
import pandas as pd

import urtlib
from urtlib.display.tables import readable, to_csv
from urtplan.export.workbook import write_workbook


def test_show_keeps_labels_and_says_when_rows_are_left_out(capsys):
    urtlib.show(pd.Series({"<first>": 0.25, "second": 2}), "Shares", rows=1)
    shown = capsys.readouterr().out
    assert "<td>&lt;first&gt;</td>" in shown
    assert ">0.25<" in shown
    assert "The first 1 of 2 rows" in shown


def test_show_drops_no_column_of_a_users_own_table(capsys):
    urtlib.show(pd.DataFrame({"tide": [11], "tide_low": [22], "price_high": [33], "end_s": [44]}))
    assert re.findall(r">(\d+)</td>", capsys.readouterr().out) == ["11", "22", "33", "44"]


def test_people_see_labels_where_programs_read_keys():
    table = pd.DataFrame({"timetable": ["best", "my_own"], "plan": ["best", 7], "grade": ["even", "good"]})
    assert readable(table).to_numpy().tolist() == [
        ["fitted to the schedule", "optimum", "fair"],
        ["my_own", "7", "good"],
    ]
    assert to_csv(table).splitlines()[1] == "best,best,even"


def test_a_column_has_one_precision_on_a_page_and_in_a_workbook(tmp_path):
    table = pd.DataFrame({"departure_s": [29_130], "mean_wait_s": [12.34], "chance_overflow": [0.125]})
    write_workbook({"Sheet": table}, tmp_path / "out.xlsx")
    headings, cells = openpyxl.load_workbook(tmp_path / "out.xlsx").active.rows
    text = readable(table)
    assert [cell.value for cell in headings] == list(text)
    assert text.iloc[0].tolist() == ["08:05:30", "12.3", "12.5%"]
    assert [cell.number_format for cell in cells] == ["[hh]:mm:ss", "0.0", "0.0%"]


def test_a_list_of_values_writes_each_with_its_own_digits(capsys):
    urtlib.show(pd.Series({"people": 1500.0, "share": 0.457, "too many": True, "limit": "doors", "none": 0}))
    cells = re.findall(r">([^<>]+)</td>", capsys.readouterr().out)
    assert cells[1::2] == ["1,500", "0.457", "yes", "doors", "0"]


def test_only_a_wide_table_repeats_its_headings_in_its_cells(capsys):
    wide = pd.DataFrame({f'measurement "{n}"': [n] for n in range(5)})
    urtlib.show(wide.iloc[:, :2])
    assert "data-heading" not in capsys.readouterr().out
    urtlib.show(wide)
    assert 'data-heading="Measurement &quot;4&quot;"' in capsys.readouterr().out

"""Tables as a notebook shows them."""

import re

import pandas as pd

import urtlib


def test_show_keeps_labels_and_says_when_rows_are_left_out(capsys):
    urtlib.show(pd.Series({"<first>": 0.25, "second": 2}), "Shares", rows=1)
    shown = capsys.readouterr().out
    assert "<td>&lt;first&gt;</td>" in shown
    assert "0.250" in shown
    assert "The first 1 of 2 rows" in shown


def test_show_drops_no_column_of_a_users_own_table(capsys):
    urtlib.show(pd.DataFrame({"tide": [11], "tide_low": [22], "price_high": [33], "end_s": [44]}))
    assert re.findall(r">(\d+)</td>", capsys.readouterr().out) == ["11", "22", "33", "44"]

"""A timetable with running days gives the trains of one day, and says which."""

import pytest

import urtlib
import urtplan
from tests.facts import noted, warned
from tests.hubs import read_text, write_hub

MONDAY_TO_SUNDAY = [f"2025-03-0{day}" for day in range(3, 10)]
TRAINS_BY_DAY = ["AC", "AC", "AC", "AC", "ACE", "BC", "BCD"]


def timetable(header, days):
    trains = zip("ABCDE", (600, 400, 700, 300, 50), days.split(";"), strict=True)
    rows = [f"{name};07:{10 + n};{people};{text.replace('|', ';')}" for n, (name, people, text) in enumerate(trains)]
    return "\n".join([f"train;arrival;passengers;{header}", *rows])


@pytest.mark.parametrize(
    ("header", "days"),
    [
        ("Days of operation", "Mon-Fri;Sat-Sun;Daily;Sun;Fri"),
        ("x", "Monday to Friday;Saturdays and Sundays;every day;Sundays only;Fridays"),
        ("Remark", "weekdays;weekends;;not Mon-Sat;Fri."),
        ("Verkehrt", "Mo–Fr;Sa, So;täglich;So;Fr"),
        ("Circule", "sauf sam, dim;sam et dim;tous les jours;dim;ven"),
        ("备注", "周一至周五;周六、周日;每天;周日;周五"),
        ("Runs", "M-F;Sa/Su;Mon,Tue,Wed,Thu,Fri,Sat,Sun;Su;F"),
        ("Code", "SX;SSuO;Daily;SuO;FO"),
        ("Pattern", "MTWTF--;-----SS;MTWTFSS;------S;----F--"),
        ("Pattern", "-MTWTF-;S-----S;SMTWTFS;Sun;-----F-"),
        ("mask", "1111100;0000011;1111111;0000001;0000100"),
        ("mask", "1111100;11;1111111;1;100"),
        ("mask", "YYYYYNN;NNNNNYY;YYYYYYY;NNNNNNY;NNNNYNN"),
        ("Días", "LMXJV;SD;LMXJVSD;D;V"),
        ("Jours", "du lundi au vendredi;SaSu;tous les jours;dimanche et jours fériés;ven"),
        ("Except", "Sat, Sun;Mon-Fri;;Mon-Sat;Sat-Thu"),
        ("Runs (SMTWTFS)", "NYYYYYN;YNNNNNY;YYYYYYY;YNNNNNN;NNNNNYN"),
        ("D;L;M;X;J;V;S", ";".join(map("|".join, ["✗✓✓✓✓✓✗", "✓✗✗✗✗✗✓", "✓✓✓✓✓✓✓", "✓✗✗✗✗✗✗", "✗✗✗✗✗✓✗"]))),
        ("n", "12345;67;1234567;7;5"),
        ("Days", "1-5;6-7;1-7;7;5"),
        ("Mon-Thu;Fri;Sat;Sun", "x|x||;||x|x;x|x|x|x;|||x;|x||"),
        ("Mon-Thu;Fri;Sat;Sun", "✓|✓|-|-;-|-|✓|✓;✓|✓|✓|✓;-|-|-|✓;-|✓|-|-"),
        ("M;T;W;T;F;S;S", ";".join(map("|".join, ["1111100", "0000011", "1111111", "0000001", "0000100"]))),
    ],
)
def test_ways_to_write_the_running_days(tmp_path, header, days):
    table = timetable(header, days)
    found = ["".join(read_text(tmp_path, table, date=date).arrivals.train) for date in MONDAY_TO_SUNDAY]
    assert found == TRAINS_BY_DAY
    result = read_text(tmp_path, table)
    assert ("".join(result.arrivals.train), warned(result)) == ("ACE", False)
    assert noted(result, "a Friday", "Sunday is busier", "set date")


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Platform no.", "1;2;12;3;1"),
        ("Stage", "123;124;125;1;2"),
        ("Frequency", "15;15;12;15;12"),
        ("type", "S;F;S;M;F"),
        ("origin", "SUN;SAT;MON;SUN;YRK"),
        ("x", "Sunderland;1;2;3;4"),
    ],
)
def test_other_codes_are_no_days(tmp_path, header, cells):
    assert len(read_text(tmp_path, timetable(header, cells)).arrivals) == 5


def test_days_that_are_not_understood_count_with_a_warning(tmp_path):
    result = read_text(tmp_path, timetable("Days", "Mon-Fri;Sat-Sun;Daily;see note;Sun"))
    assert ("".join(result.arrivals.train), warned(result, "'see note'", "(row 5)")) == ("ACD", True)


def test_a_date_without_trains_is_refused_and_where_overrules_the_days(tmp_path):
    table = timetable("Days", "Mon;Mon;Tue;Sun;Sun")
    with pytest.raises(urtlib.InputError, match="no train runs on a Saturday"):
        read_text(tmp_path, table, date="2025-03-08")
    assert len(read_text(tmp_path, table, where={"Days": ["Mon", "Sun"]}).arrivals) == 4


def test_a_night_train_comes_on_the_day_after_its_running_day(tmp_path):
    table = "train,time,days\nA,07:20 +1,Fri\nB,00:20 +1,Fri\nC,09:00,Daily\n"
    found = ["".join(read_text(tmp_path, table, date=date).arrivals.train) for date in MONDAY_TO_SUNDAY[4:]]
    assert found == ["CB", "AC", "C"]


def test_the_name_of_a_rows_own_date_chooses_nothing(tmp_path):
    table = "date,day,time\n2025-03-08,Saturday,18:00\n2025-03-09,Sunday,00:20\n"
    assert len(read_text(tmp_path, table).arrivals) == 2
    assert len(read_text(tmp_path, table + "2025-03-10,Monday,09:00").arrivals) == 3


def test_the_metro_is_read_for_the_same_weekday_as_the_arrivals(tmp_path):
    (tmp_path / "metro.csv").write_text("departure,days\n7:00,Mon-Thu\n7:05,Mon-Thu\n7:10,Daily\n7:20,Fri\n")
    table = timetable("Days", "Mon-Fri;Sat-Sun;Daily;Sun;Fri")
    hub = urtlib.load(write_hub(tmp_path, table, services=[{"headway_s": None, "departures": "metro.csv"}]))
    assert hub.departures["Line 1"].tolist() == [25_800, 26_400]


def test_a_date_picks_from_lists_of_dates_as_the_published_list_did(samples):
    picked = urtplan.inspect(samples / "tables/hongqiao_all_calls.csv", date="2016-03-10")
    listed = urtplan.inspect(samples / "tables/hongqiao_arrivals_2016-03-10.csv", date="2016-03-10")
    assert picked.arrivals.equals(listed.arrivals)
    assert not warned(picked)


def test_so_alone_is_saturdays_only(tmp_path):
    assert len(read_text(tmp_path, timetable("Days", "SO;;;;"), date="2025-03-08").arrivals) == 5
    assert len(read_text(tmp_path, timetable("Days", "SO;MO-FR;;;"), date="2025-03-09").arrivals) == 4


def test_ranges_of_validity(tmp_path):
    table = "train,time,valid from,valid to\nA,07:05,2025-01-01,2025-05-31\nA,07:09,2025-06-01,2025-12-13\n"
    assert read_text(tmp_path, table, date="2025-06-01").arrivals.time_s.tolist() == [25_740]
    with pytest.raises(urtlib.InputError, match=r"do not all run on one date\. Set date"):
        read_text(tmp_path, table)
    assert read_text(tmp_path, table.replace("06-01", "05-01")).arrivals.date.tolist() == ["", ""]

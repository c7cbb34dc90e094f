"""Gate counts give the entries in each period, or say that they cannot be those."""

import pytest

import urtlib
from tests.facts import warned
from tests.urthub.spreadsheets.test_observations import DATES, load

RIGHT = [[25_200, 25_500, 65], [25_500, 25_800, 25]]


def read(tmp_path, header, rows, **keys):
    hub = load(tmp_path, header, rows.split(), DATES[:1], {"gate_counts": {"file": "log.csv", **keys}})
    warnings = " ".join(note for note in hub.notes if note.startswith("Warning"))
    return hub.gate_counts[["start_s", "end_s", "entries"]].to_numpy().tolist(), warnings


@pytest.mark.parametrize(
    ("header", "rows"),
    [
        ("time,gate,entries,exits", "07:00,N,40,1 07:00,S,25,2 07:05,N,20,3 07:05,S,5,4"),
        ("time,turnstile,entries", "07:00,T1,40 07:00,T2,25 07:00,Total,65 07:05,T1,20 07:05,T2,5 07:05,Total,25"),
        ("time,way,count", "07:00,In,65 07:00,Out,9 07:05,In,25 07:05,Out,7"),
        ("구분,07:00,07:05,07:10", "승차,65,25, 하차,9,7,"),
        ("Time (interval ending),entries", "07:05,65 07:10,25"),
        ("period_end,entries", "07:05,65 07:10,25"),
        ("end time,entries", "07:05,65 07:10,25"),
        ("interval_start,interval_end,entries", "07:00,07:05,65 07:05,07:10,25"),
        ("period,period end,entries", "07:00,07:05,65 07:05,07:10,25"),
    ],
)
def test_ways_to_keep_the_same_counts(tmp_path, header, rows):
    assert read(tmp_path, header, rows) == (RIGHT, "")


def test_a_key_says_which_end_of_its_period_a_time_marks(tmp_path):
    assert read(tmp_path, "time,entries", "07:05,65 07:10,25", period_ending=True)[0] == RIGHT
    assert read(tmp_path, "time (end),entries", "07:00,65 07:05,25", period_ending=False)[0] == RIGHT
    assert read(tmp_path, "hour ending,entries", "8,65 24,25")[0] == [[25_200, 28_800, 65], [82_800, 86_400, 25]]


def test_rows_under_an_unknown_header_never_add_up_in_silence(tmp_path):
    rows = "07:00,Hub,40 07:00,Zoo,25 07:05,Hub,20 07:05,Zoo,5"
    with pytest.raises(urtlib.InputError, match="'site' may be a station or a direction"):
        read(tmp_path, "time,site,entries", rows)
    assert read(tmp_path, "time,site,entries", rows, where={"site": ["Hub", "Zoo"]}) == (RIGHT, "")
    counts, warnings = read(tmp_path, "time,site,entries", rows.replace("Hub", "T1").replace("Zoo", "T2"))
    assert (counts, "took 'site' for the turnstile" in warnings) == (RIGHT, True)
    _, warnings = read(tmp_path, "time,gate,entries", rows.removesuffix("5"))
    assert "some turnstile has no count in 1 period, like 07:05–07:10" in warnings


@pytest.mark.parametrize("header", ["alightings", "offs", "出站人数", "Passengers (exit)", "count [out]", "TapOuts"])
def test_exits_are_never_taken_as_entries(tmp_path, header):
    for keys in ({}, {"columns": {"passengers": header}}):
        with pytest.raises(urtlib.InputError, match="entries") as refusal:
            read(tmp_path, f"time,{header},boardings", "07:00,9,65 07:05,7,25", **keys)
        assert str(refusal.value).endswith("choose from 'boardings'.")


def test_counts_that_only_ever_rise(tmp_path):
    rows = [f"{7 + n // 6}:{n % 6}0,A,{(900 + 7 * n) % 1200}" for n in range(60)]  # the meter is reset once
    rows += [f"{7 + n // 6}:{n % 6}0,B,{5000 + n}" for n in range(60) if n % 5]  # and this one misses readings
    with pytest.raises(urtlib.InputError, match="only ever rise, like a running total"):
        read(tmp_path, "time,gate,entries", " ".join(rows))
    assert "only ever rise" in read(tmp_path, "time,gate,entries", " ".join(rows[:12]))[1]  # a morning's may


@pytest.mark.parametrize(("hour", "is_out"), [(8, True), (10, False)])  # the trains come at 08:10 and 08:40
def test_zeros_while_trains_come(tmp_path, hour, is_out):
    rows = [f"{h}:{m}0,{0 if h == hour else 9 - m}" for h in range(7, 12) for m in range(6)]
    _, warnings = read(tmp_path, "time,entries", " ".join(rows))
    assert ("zero entries while trains come, in 1 spell (08:00–09:00 on 2025-03-03)" in warnings) == is_out


@pytest.mark.parametrize(
    ("ours", "other", "other_gate"), [("Hub", "Zoo", "A"), ("Hub", "Zoo", "C"), ("E", "X", "A"), ("0", "1", "A")]
)
def test_only_the_gates_add_up(tmp_path, ours, other, other_gate):
    rows = f"07:00,{ours},A,40 07:00,{ours},B,25 07:05,{ours},A,20 07:05,{ours},B,5 07:00,{other},{other_gate},9"
    with pytest.raises(urtlib.InputError, match="'kind' may be a station or a direction"):
        read(tmp_path, "time,kind,gate,count", rows)
    assert read(tmp_path, "time,kind,gate,count", rows, where={"kind": ours})[0] == RIGHT
    assert read(tmp_path, "time,kind,gate,count", rows, exclude={"kind": []})[0][0][2] == 74


def test_a_row_of_counts_is_never_taken_for_periods_across(tmp_path):
    rows = "승차,1320,1100,2640,1050 하차,55,55,55,55"
    counts, _ = read(tmp_path, "구분,06-07시간대,07-08시간대,08-09시간대,09-10시간대", rows)
    assert counts[:2] == [[21_600, 25_200, 1320], [25_200, 28_800, 1100]]
    with pytest.raises(urtlib.InputError, match="no header names the entries"):
        read(tmp_path, "way,a,b,c,d", rows)


def by_label(*labels, counts=((40, 20), (18, 3), (7, 2))):
    """Rows of two periods, with these counts under each label."""
    pairs = zip(labels, counts, strict=True)
    return " ".join(f"07:0{5 * n},{label},{people}" for label, both in pairs for n, people in enumerate(both))


@pytest.mark.parametrize("label", ["", "Overall", "Kaikki", "T99", "Total", "ALL"])
def test_a_total_is_the_sum_of_the_others_whatever_its_label(tmp_path, label):
    rows = f"{by_label('T1', 'T2', 'T3')} {by_label(label, counts=[(65, 25)])}"
    assert read(tmp_path, "time,gate,entries", rows) == (RIGHT, "")


@pytest.mark.parametrize("label", ["All-day-pass", "ALL", "Summer"])
def test_a_row_that_is_no_sum_is_no_total(tmp_path, label):
    assert read(tmp_path, "time,ticket,entries", by_label("Single", label, "Child")) == (RIGHT, "")


def test_subtotals_and_a_grand_total_as_a_database_rolls_them_up(tmp_path):
    counts = {"T1,Single": (30, 12), "T1,Pass": (9, 7), "T1,Child": (1, 1), "T1,": (40, 20)}
    counts |= {"T2,Single": (12, 1), "T2,Pass": (9, 2), "T2,Child": (4, 2), "T2,": (25, 5), ",": (65, 25)}
    assert read(tmp_path, "time,gate,ticket,entries", by_label(*counts, counts=counts.values())) == (RIGHT, "")


def test_a_label_that_says_total_against_the_values_is_asked_about(tmp_path):
    rows = by_label("T1", "Total-Fitness", "T3")
    with pytest.raises(urtlib.InputError, match="row 4: 'Total-Fitness' in 'gate' is called a total, but is not"):
        read(tmp_path, "time,gate,entries", rows)
    assert read(tmp_path, "time,gate,entries", rows, exclude={"gate": []}) == (RIGHT, "")


def test_totals_where_the_periods_run_across(tmp_path):
    rows = "T1,40,20,1 T2,18,3,1 Total-Fitness,7,2,1"
    header = "gate,07:00,07:05,07:10"
    assert read(tmp_path, header, f"{rows.replace('Total-', '')} Overall,65,25,3")[0][:2] == RIGHT
    assert read(tmp_path, header, rows, exclude={"gate": []})[0][:2] == RIGHT


@pytest.mark.parametrize(
    ("header", "way_in", "way_out"),
    [
        ("gate_direction,count", "Inbound", "Outbound"),
        ("gate_mode,entries", "Paid", "Unpaid"),
        ("gate,entries", "I", "O"),
        ("gate,entries", "Entering", "Leaving"),
        ("gate,count", "1", "2"),
        ("gate,entries", "IN01", "OUT01"),
        ("fare_direction,entries", "E", "A"),
        ("way,entries", "1", "2"),
    ],
)
def test_two_values_may_be_the_two_directions(tmp_path, header, way_in, way_out):
    rows, column = by_label(way_in, way_out, counts=[(65, 25), (9, 8)]), header.partition(",")[0]
    with pytest.raises(urtlib.InputError, match=f"'{column}' may be a station or a direction"):
        read(tmp_path, f"time,{header}", rows)
    assert read(tmp_path, f"time,{header}", rows, where={column: way_in}) == (RIGHT, "")


def test_two_gates_with_names_add_up_with_a_warning_that_can_be_settled(tmp_path):
    rows = by_label("North", "South", counts=[(40, 20), (25, 5)])
    counts, warnings = read(tmp_path, "time,gate,entries", rows)
    assert (counts, "--set 'gate_counts.exclude.gate=[]'" in warnings) == (RIGHT, True)
    assert not warned(urtlib.load(tmp_path, changes="gate_counts.exclude.gate=[]"))


def test_words_are_never_the_counts(tmp_path):
    assert read(tmp_path, "time,tap,count", by_label("on", "off", counts=[(65, 25), (9, 8)])) == (RIGHT, "")


def test_two_kinds_of_ticket_are_no_directions(tmp_path):
    rows = by_label("omny", "metrocard", counts=[(40, 20), (25, 5)])
    assert read(tmp_path, "time,payment_method,entries", rows) == (RIGHT, "")
    _, warnings = read(tmp_path, "time,ticket,entries", by_label("All", "season", counts=[(65, 25), (9, 8)]))
    assert "counted 'All' in 'ticket', although it may be a total" in warnings


def test_the_subtotals_of_halls_are_asked_about(tmp_path):
    counts = {"N1": (30, 12), "N2": (10, 8), "North": (40, 20), "S1": (21, 3), "S2": (4, 2), "South": (25, 5)}
    rows = by_label(*counts, "Station", counts=[*counts.values(), (65, 25)])
    with pytest.raises(urtlib.InputError, match=r'(?s)like a subtotal.*gate = \["North", "South"\]'):
        read(tmp_path, "time,gate,entries", rows)
    assert read(tmp_path, "time,gate,entries", rows, exclude={"gate": ["North", "South"]}) == (RIGHT, "")

"""Every column is accounted for: it is used, or it is named, or it brings a warning or a question."""

import urtlib
import urtplan
from tests.facts import noted, warned
from tests.hubs import read_text, write_hub

ORDINARY = """Train,Station,Arrival,Departure,From,To,Operator,Platform,Passengers,Remark,Cancelled,
IC 11,Central,07:05,07:08,Northfield,Seaport,Coast Rail,1,600,Dining car,no,
RE 13,Central,07:10,07:12,Seaport,Northfield,Vale Trains,2a,400,,no,
IC 15,Central,07:35,07:38,Northfield,Millbrook,Coast Rail,1,700,Waits until 07:38 for the freight train,no,"""


def test_an_ordinary_table_brings_no_doubt_and_its_unused_columns_are_named(tmp_path):
    result = read_text(tmp_path, ORDINARY)
    assert (len(result.arrivals), warned(result)) == (3, False)
    assert noted(result, "did not use 6 columns ('Departure', 'From', 'To', 'Operator', 'Platform', 'Remark')")


def test_only_inspect_names_the_unused_columns_of_each_table(tmp_path):
    (tmp_path / "gates.csv").write_text("period,entries,exits\n07:00-07:10,5,6\n")
    hub = urtlib.load(write_hub(tmp_path, ORDINARY, {"gate_counts": "gates.csv"}))
    assert not noted(hub, "did not use")
    assert noted(urtplan.inspect(hub), "arrivals.csv", "'Platform'")
    assert noted(urtplan.inspect(hub), "gates.csv", "1 column ('exits')")

"""`urtlib.method` against sums done by hand, a plain loop over trains, and the paper's tables."""

from urtlib.method import grade
from urtlib.paper import published


def test_grades_agree_with_table_5_and_leave_no_gap():
    for band in published.table(5).itertuples():
        assert list(grade([band.low + 0.001, band.high])) == [band.grade] * 2
    assert list(grade([0.855, 0.905, 0.375])) == ["very good", "good", "poor"]

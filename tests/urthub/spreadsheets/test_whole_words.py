"""A header is matched word by word, so that a word inside another one means nothing."""

import pytest

import urtlib
from tests.facts import warned
from tests.hubs import read_back, read_text
from tests.urthub.spreadsheets.test_gate_counts import read
from tests.urthub.spreadsheets.test_observations import ALONE, load


def delays(tmp_path, header):
    keys = ALONE | {"columns": {"delay": header}}
    return set(load(tmp_path, f"scheduled,{header}", ["07:05,20"], arrivals=keys).history.delay_s)


@pytest.mark.parametrize("header", ["delay_at_terminal_s", "Birmingham delay (s)", "WestminsterDelaySec", "晚点秒"])
def test_seconds(tmp_path, header):
    assert delays(tmp_path, header) == {20}


@pytest.mark.parametrize("header", ["delay_in_section_min", "ARRIVALDELAYMIN", "Verspätung [Minuten]", "晚点(分钟)"])
def test_minutes(tmp_path, header):
    assert delays(tmp_path, header) == {1200}


@pytest.mark.parametrize("header", ["delay at terminal", "section delay", "delays", "train's delay", "min_delay_s"])
def test_no_unit_or_two(tmp_path, header):
    with pytest.raises(urtlib.InputError, match="Set delay_unit"):
        delays(tmp_path, header)


def test_an_outcome_is_not_in_utc(tmp_path):
    keys = {"columns": {"time": "outcome"}, "timezone": "Asia/Tokyo"}
    assert read_back(read_text(tmp_path, "outcome,pax\n2025-03-03 07:05,5\n", **keys)) == [("07:05", 5)]


def test_an_allocation_is_no_location_and_a_year_is_no_unit(tmp_path):
    result = read_text(tmp_path, "time,passengers (2000),allocation\n07:05,5,A1\n07:20,6,B2\n")
    assert (read_back(result), warned(result)) == ([("07:05", 5), ("07:20", 6)], False)


@pytest.mark.parametrize("header", ["Moorgate side", "aggregate", "welfare"])
def test_only_a_gate_is_a_gate(tmp_path, header):
    with pytest.raises(urtlib.InputError, match="may be a station or a direction"):
        read(tmp_path, f"period,{header},entries", "07:00-07:05,Hub,4 07:00-07:05,Zoo,2 07:00-07:05,Mill,1")

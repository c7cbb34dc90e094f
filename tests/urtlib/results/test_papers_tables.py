"""Tables 10 and 11 are the whole hub's, and a plan is called the optimum only if it is."""

import re

import pandas as pd
import pytest

import urtlib
from tests.hubs import make_hub
from urtlib.display.tables import readable

HUB = urtlib.load("hongqiao-two-lines", changes={"generations": 30})
PEAK = {"period": "18:00", "runs": 3}


def test_table_10_has_todays_plan_and_each_record_of_the_best_run():
    evolution = urtlib.evolve(HUB, **PEAK)
    table, course = evolution.records, pd.Series(evolution.best_so_far[evolution.winner])
    assert table.plan.tolist() == ["current", *["record"] * (len(table) - 2), "best"]
    assert table.generation[1:].tolist() == (course.drop_duplicates().index + 1).tolist()
    assert table.fitness[1:].tolist() == pytest.approx(course.unique())
    assert table.chromosome[0].split()[0] == urtlib.paper_table(10).chromosome[0]
    for row in table.to_dict("records"):
        genes_s = [int(bits, 2) for code in row["chromosome"].split() for bits in (code[:9], code[9:])]
        assert genes_s == [row[f"{gene} of {each.name}"] for each in HUB.services for gene in ("headway_s", "dwell_s")]
        plan = urtlib.evaluate(HUB, period="18:00", headway_s=genes_s[::2], dwell_s=genes_s[1::2])
        assert (row["fitness"], row["feasible"]) == (plan.fitness, plan.feasible)
    assert urtlib.optimise(HUB, method="ga", **PEAK).records.equals(table)


def test_a_headway_today_that_the_genes_cannot_hold_has_no_chromosome():
    today = urtlib.evolve(period="16:00", runs=1).records.iloc[0]
    assert (round(today.headway_s), today.chromosome) == (532, "–")


def test_table_11_adds_up_the_services_in_each_short_period():
    optimisation = urtlib.optimise(HUB)
    table = optimisation.comparison.set_index(["start_s", "plan"])
    by_service = optimisation.table.query("plan != 'lean'").groupby(["start_s", "plan"])
    assert table.index.levels[0].tolist() == urtlib.match(HUB).short.start_s.tolist()
    for measure, how in {"trains": "sum", "stranded": "sum", "fitness": "first", "matching_degree": "first"}.items():
        assert table[measure].to_dict() == pytest.approx(by_service[measure].agg(how).to_dict())


def labels(result):
    """Each word for the best plan in the tables, the conclusion and the figure."""
    (choice,) = result.periods
    shown = [
        str(readable(table).Plan.tolist()) for table in (result.table, result.comparison, result.records) if len(table)
    ]
    shown += [text.get_text() for text in choice.plot().get_legend().get_texts()]
    return set(re.findall(r"(?<!exact )optimum|best (?:plan )?found", " ".join([*shown, result.summary]).lower()))


@pytest.mark.slow
def test_only_the_optimum_is_called_so():
    missed = urtlib.optimise(HUB, method="ga", **PEAK)
    assert (missed.periods[0].ga["hits"], labels(missed)) == (0, {"best found", "best plan found"})
    assert labels(urtlib.optimise(method="ga", **PEAK)) == labels(urtlib.optimise(HUB, **PEAK)) == {"optimum"}
    overfull = make_hub([(0, 3600, 9000)], services=[{"platform_capacity": 10}])
    assert labels(urtlib.optimise(overfull)) == {"best found"}

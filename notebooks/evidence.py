# %% [markdown] tags=["hub"]
# # Why this timetable?
#
# [The first page](index.ipynb) advises one timetable for the whole day. This chapter shows what was tried, how the result was judged, and what risk is left.

# %% tags=["parameters", "remove-cell"]
scenario = ""  # a scenario file; empty for a made-up morning
seed = 0

# %% tags=["remove-cell"]
import matplotlib.pyplot as plt
import pandas as pd
import urtlib
import urtplan

answer = urtplan.answer(scenario or "busy-morning", seed=seed)
label = " ".join(answer.hub.labels)

# %% [markdown]
# ## What was tried
#
# The paper's steps find the best plan for one period, as if the hub were the line's only station. But today's timetable was made for the whole line. So the advice starts from
# today's timetable, takes no train away, and shortens no dwell. It tries three changes, the cheapest first, and keeps a change only if it passes
# [a test on other days](methods.md#the-test-of-a-change). [The manual](methods.md#the-answer) has the rules.

# %% tags=["remove-input"]
urtlib.show(answer.steps, label)

# %% [markdown]
# ## Today against the advice

# %% [markdown] tags=["if-trains", "unless-history"]
# A timetable looks too good on the days that it was made for. So we chose this one on one set of [sampled days](methods.md#sampled-days), and judged it on another. On a sampled day, trains run late and their loads vary. Those days come from a model, and were not observed.

# %% [markdown] tags=["if-history"]
# A timetable looks too good on the days that it was made for. So we chose this one on the earlier days of [the log of arrivals](methods.md#a-history), and judged it on the later ones.

# %% [markdown] tags=["unless-trains"]
# The plans were chosen for each period's average load. To judge them, we spread each period's passengers evenly, and run the whole day train by train on [sampled days](methods.md#sampled-days), whose loads vary.
# So these figures are for the whole day, and differ from those of a single period.

# %% tags=["remove-input"]
urtlib.show(pd.Series({"Judged on": answer.judged_on}))
indicators = answer.indicators.drop(columns="vehicles")  # services may share them
urtlib.show(indicators, label, rows=100, download="indicators")

# %% [markdown] tags=["if-changes"]
# A change can cost other people time. Uneven gaps lengthen the wait at the line's other stations, and a longer dwell delays those on board. Both costs are counted under other stations.
# A gain at the other stations rests on `line_riders_per_hour` alone, so the first page counts it apart. The intervals cover only the luck of the days, and not any error in the inputs.

# %% tags=["if-changes", "remove-input"]
urtlib.show(answer.gains, "Passenger-hours saved a day, with 95% intervals.")

# %% [markdown]
# An error in the inputs can matter far more than luck. The first page has [the advice with a fifth fewer and a fifth more transfers](index.ipynb#if-the-transfers-are-fewer-or-more).
#
# ## The risk that is left

# %% [markdown] tags=["if-shared-platform"]
# Some of this hub's services share a platform. Their queues are added up, so each of those services shows the risk of the whole platform, for the hours in which that service runs.

# %% [markdown] tags=["unless-overflow"]
# No service's crowd exceeds its platform's capacity on any of those days, so the table of [the risk by hour](files/risk-by-hour.csv) holds only zeros.

# %% [markdown] tags=["if-overflow"]
# A platform overflows when more people wait than it can safely hold. The rest must then be [held at the gates](methods.md#held-at-the-gates). These are the hours in which that can happen under the advised timetable.

# %% tags=["if-overflow", "remove-input"]
at_risk = answer.risk_by_hour.query("chance_overflow > 0")
urtlib.show(at_risk, label, download="risk-by-hour")

# %% [markdown] tags=["unless-added-trains"]
# The advice adds no train. A file has [the risk with each number of added trains](files/risk-by-trains.csv) that was tried, from none up.

# %% [markdown] tags=["unless-trains", "if-added-trains"]
# The short periods get their plans one after another, the worst first. A file has [the risk after each plan that adds trains](files/risk-by-trains.csv). Its earlier rows also lack the later periods' longer dwells,
# so to see what fewer trains would do, run `urt answer --extra-trains`.

# %% [markdown] tags=["if-trains", "if-added-trains"]
# With fewer added trains, the risk is larger. These rows come before any retiming.

# %% tags=["if-trains", "if-added-trains", "remove-input"]
by_trains = answer.risk_by_trains
one_in = len(by_trains) // 12 + 1
some = by_trains.iloc[::-one_in].iloc[::-1]
urtlib.show(some, label, download="risk-by-trains")

# %% [markdown]
# ## The timetable
#
# These advised trains find the largest crowds, on a day when every mainline train is punctual. The file has every train. There are also files of
# [today's trains](files/today.csv) and of [each trip's shift](files/shifts.csv), and [a workbook](files/timetable.xlsx) of all these tables.

# %% tags=["remove-input"]
times = ["service", "change", "departure_s", "todays_departure_s", "dwell_s"]
people = ["waiting", "boarded", "left_behind"]
busiest = answer.timetable.nlargest(10, "waiting").sort_index()
urtlib.show(busiest[times + people], label, download="timetable")

# %% [markdown] tags=["if-gate-counts"]
# ## What the gate counts say
#
# The advice uses the scenario's walking time and loads. The counts at the metro's gates are [a check on both](methods.md#fitting-the-gate-counts). If the fitted values
# differ from the scenario's, `urt calibrate -o` writes a scenario that has them.

# %% tags=["if-gate-counts", "remove-input"] alt="The entries at the gates on the last day, as counted and as the fit forecasts them." caption="The busiest stretch of the last day at the gates. A good fit rises and falls with the counts."
if answer.hub.gate_counts is not None and answer.hub.per_train:
    fit = urtplan.calibrate(answer.hub)
    if len(fit.table):
        urtlib.show(fit, download="calibration")
    else:
        print(fit.summary)
    fit.plot()
    plt.show()

# %% [markdown]
# # Does it hold on real days?
#
# Suppose that a long-distance train is due at Birmingham New Street at eight. A planner who trusts the schedule has a metro train leave just
# after its passengers reach the platform. But today the train is three minutes late, and its passengers find that the metro has
# just gone. Would they have been better off with evenly spaced metro trains?
#
# Sampled days can answer that only as well as we have guessed the delays. So this chapter uses real records: a log of arrivals
# at Birmingham, and counts at the metro's gates at Beijing South. In both cases we learn from the earlier half of the dates, and
# test what we learned on the later half.
#
# This chapter always uses the same data, whatever the scenario. Those data are public, but they are not part of the
# book. To run the chapter yourself, first download them with `make samples` in a copy of the repository.

# %% tags=["parameters"]
scenario = ""  # not used: this chapter has its own data
samples = ""  # the folder of data; empty for URT_SAMPLES, or else ../samples

# %% tags=["hide-input"]
import os
from pathlib import Path
from tempfile import TemporaryDirectory

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import tomlkit
import urtlib
import urtplan
from scipy import stats

# %%
folder = Path(samples or os.environ.get("URT_SAMPLES") or "../samples").resolve()
log_file = folder / "birmingham/intercity.csv"
trains_file = folder / "beijing_south/arrivals.csv"
gates_file = folder / "beijing_south/gate_entries.csv"

for file in (log_file, trains_file, gates_file):
    if not file.is_file():
        remedy = "Run `make samples`, or correct `samples` or URT_SAMPLES."
        raise FileNotFoundError(str(file) + " is missing. " + remedy)

# %% [markdown]
# ## Real trains, and an assumed metro
#
# The Birmingham log gives the scheduled and the actual time of each long-distance train. It counts no passengers, and it says
# nothing about a metro. So every value in the next two cells is assumed, and not observed.
#
# We assume that each train brings 100 transfers, who take 420 s on average to walk to the platform and reach it over 120 s.
# The metro runs 140 trains from 07:00 to 21:00, with headways of 120 to 720 s.

# %%
assumed_transfers = {
    "passengers_per_train": 100,
    "transfer_share": 1.0,
    "walk_s": 420,
    "walk_spread_s": 120,
}
assumed_service = {
    "name": "Metro",
    "share": 1.0,
    "headway_s": 360,
    "headway_range_s": [120, 720],
    "dwell_s": 30,
    "dwell_range_s": [20, 60],
}
window = {"start": "07:00", "end": "21:00"}

# %% [markdown]
# We want to test the timing alone. So we give the metro far more room than it needs, and no other passengers. Everyone then
# boards the first metro train that leaves.

# %%
assumed_room = {
    "train_capacity": 1e6,
    "max_load_factor": 1.0,
    "load_on_arrival": 0.0,
    "alighting_per_train": 0,
    "doors": 1e5,
    "boarding_per_door_per_s": 1.0,
    "door_time_s": 5,
    "flow_control": 0.0,
    "other_passengers_per_s": 0.0,
    "platform_capacity": 1e9,
}
metro = assumed_service | assumed_room

# %% [markdown]
# These are the keys of [a scenario file](scenario.md). We write that file, with the log as its history, and load it.


# %%
def load_hub(arrivals: dict, service: dict = metro) -> urtlib.Hub:
    """A hub with the assumed values, and with these keys under [arrivals]."""
    keys = {"name": "Real days", "arrivals": assumed_transfers | arrivals}
    with TemporaryDirectory() as temporary:
        path = Path(temporary, "scenario.toml")
        path.write_text(tomlkit.dumps(keys | {"services": [service]}), "utf-8")
        return urtlib.load(path)


birmingham = load_hub({"history": str(log_file)})
log = birmingham.history
dates = sorted(log.date.unique())
earlier_dates, later_dates = dates[: len(dates) // 2], dates[len(dates) // 2 :]

# %%
came = log.dropna(subset="delay_s")
mean_delay_s = round(came.delay_s.mean())
earlier_delay_s = round(came.delay_s[came.date.isin(earlier_dates)].mean())
about_the_log = {
    "First date": dates[0],
    "Weekdays": len(dates),
    "Earlier days, to learn from": len(earlier_dates),
    "Later days, to test on": len(later_dates),
    "Trains that were due": f"{len(log):,}",
    "Trains cancelled or not reported": len(log) - len(came),
    "Mean delay on all days (s)": mean_delay_s,
    "Mean delay on the earlier days (s)": earlier_delay_s,
}
urtlib.show(pd.Series(about_the_log))

# %% [markdown]
# The log covers 41 weekdays, so we learn from the first 20 days and test on the other 21. The mean delay is 176 s, which is about
# half of the metro's average headway. That is enough to make many passengers miss a metro train that was timed for them.
#
# ## The wait on a real day
#
# A passenger reaches the platform at the train's scheduled time, plus its delay, plus the walk. The passenger then waits for
# the next departure. A train that was cancelled, or has no reported time, brings nobody. We follow one passenger for each second
# over which a train's crowd reaches the platform, and take the mean over all who come while the metro runs.

# %%
start_s, end_s = 7 * 3600, 21 * 3600
walk_s, spread_s = assumed_transfers["walk_s"], assumed_transfers["walk_spread_s"]
walks_s = walk_s - spread_s / 2 + np.arange(0.5, spread_s)


def waits_by_day_s(departures_s: np.ndarray) -> np.ndarray:
    """The mean wait for a timetable's departures, on each of the later days."""
    means_s = []
    for _, day in came[came.date.isin(later_dates)].groupby("date"):
        arrived_s = (day.time_s + day.delay_s).to_numpy()
        everyone_s = np.add.outer(arrived_s, walks_s)
        on_platform_s = everyone_s[(everyone_s > start_s) & (everyone_s < end_s)]
        next_train_s = departures_s[np.searchsorted(departures_s, on_platform_s)]
        means_s.append(np.mean(next_train_s - on_platform_s))
    return np.array(means_s)


# %% [markdown]
# `urtplan.stress` plans the timetables, and replays each of the later days as it happened. We compare three of its timetables. One is
# evenly spaced. One is fitted to the schedule. The third is fitted to late trains, which here means that it is learned from the
# earlier days of the log. For all three, the library must agree with our own calculation on every day.

# %%
replayed = urtplan.stress(birmingham, **window, trains=140).services[0]
labels = {
    "even": "Evenly spaced",
    "best": "Fitted to the schedule",
    "robust": "Fitted to late trains",
}
real_s, rows = {}, []
for key, label in labels.items():
    timetable = replayed.timetables[key]
    real_s[key] = waits_by_day_s(timetable.departures_s)
    assert np.allclose(real_s[key], replayed.days[key].mean_wait_s)
    rows.append([label, f"{timetable.mean_wait_s:.1f}", f"{real_s[key].mean():.1f}"])

columns = ["Timetable", "On schedule (s)", "On real days (s)"]
urtlib.show(pd.DataFrame(rows, columns=columns), "The transfers' mean wait.")

# %% [markdown]
# On the real days, the evenly spaced timetable gives a mean wait of 180.0 s. The timetable fitted to the schedule promises 90.2 s,
# and gives 188.2 s. So it promises to halve the wait, and then does worse than even spacing. The timetable learned from the
# earlier days gives 165.9 s, which is a small gain. Is that gain steady, or does it come from a few good days?

# %% alt="The mean wait that two timetables save against even spacing, on each of the later days." caption="Above the line, a timetable beats even spacing. The timetable fitted to late trains does so on nearly every day. The timetable fitted to the schedule loses on most days."
day_numbers = np.arange(1, len(later_dates) + 1)

ax = urtlib.canvas()
for key, marker, colour in ("best", "o", "#0072B2"), ("robust", "D", "#009E73"):
    saved_s = real_s["even"] - real_s[key]
    ax.plot(day_numbers, saved_s, marker, color=colour, label=labels[key])
ax.axhline(0, color="black", linewidth=1)
ax.set(
    xlabel="The later days, in order",
    ylabel="Mean wait saved (s)",
    xticks=day_numbers[::5],
)
ax.figure.legend(loc="outside lower center", frameon=False)
plt.show()

# %%
saved = replayed.difference("even", "robust")
gain = {
    "Mean wait saved (s)": f"{saved.mean:.1f}",
    "95% interval, from (s)": f"{saved.low:.1f}",
    "95% interval, to (s)": f"{saved.high:.1f}",
    "Days with a shorter wait": np.sum(real_s["robust"] < real_s["even"]),
}
urtlib.show(pd.Series(gain), "Fitted to late trains, against evenly spaced.")

# %% [markdown]
# The gain is steady. The learned timetable saves each transfer 14.0 s (95% interval 10.1 to 18.0 s), and it beats even spacing on
# 20 of the 21 days.
#
# ## Who pays for the gain?
#
# A timetable that follows the crowds has uneven headways. A passenger who comes at a random time, here or at another station, is more
# likely to come in a long headway than in a short one. With headways $h$, that passenger's mean wait is
#
# $$
# \frac{\sum h^2}{2 \sum h},
# $$
#
# which is shortest, at half a headway, when all headways are equal.

# %%
headways_s = replayed.timetables["robust"].trains.headway_s
at_random_s = (headways_s**2).sum() / (2 * headways_s.sum())
extra_s = at_random_s - headways_s.mean() / 2
longest = replayed.difference("robust", "even", "p95_wait_s")
costs = {
    "Extra mean wait of a passenger who comes at random (s)": f"{extra_s:.1f}",
    "A transfer's saving, divided by that extra wait": f"{saved.mean / extra_s:.1f}",
    "Rise in the transfers' 95th-percentile wait (s)": f"{longest.mean:.0f}",
}
urtlib.show(pd.Series(costs), "Fitted to late trains, against evenly spaced.")

# %% [markdown]
# A passenger who comes at random waits 11.8 s longer. So with 1.2 such passengers for each transfer, the line as a whole gains nothing.
# The unluckiest transfers pay too: the wait that only one transfer in twenty exceeds is 24 s longer.
#
# Timing the metro to the trains therefore suits a line whose passengers come mostly from the railway. On any other line, set
# `line_riders_per_hour`, and the search weighs the passengers who board at the other stations too.
#
# We try that with [a retiming](methods.md#retiming) of the evenly spaced timetable, and assume that 2,000 people an hour board at
# other stations. The retiming also learns from the earlier days, and is tested on the later days. We add up everyone's waiting in passenger-hours.

# %%
assumed_line = metro | {"line_riders_per_hour": 2000}
retimed = urtplan.retime(load_hub({"history": str(log_file)}, assumed_line), **window)

# %%
balance = retimed.balance
net = balance.net_h
limit = round(balance.break_even, -2)
outcome = {
    "Largest move of a metro train (s)": retimed.shifts.shift_s.abs().max(),
    "Saved at the hub (passenger-hours a day)": f"{balance.hub_h.mean:.1f}",
    "Lost at other stations (passenger-hours a day)": f"{-balance.line_h:.1f}",
    "Net saving (passenger-hours a day)": f"{net.mean:.1f}",
    "95% interval, from (passenger-hours a day)": f"{net.low:.1f}",
    "95% interval, to (passenger-hours a day)": f"{net.high:.1f}",
    "Net saving for each transfer (s)": f"{3600 * net.mean / balance.passengers:.1f}",
    "Boardings an hour at other stations that undo the saving": f"{limit:,.0f}",
}
urtlib.show(pd.Series(outcome), "Retimed, against evenly spaced.")

# %% [markdown]
# The retiming moves no train by more than 120 s. It saves 65.3 passenger-hours a day at the hub, and costs 19.4 passenger-hours at the
# other stations. The net saving is 45.9 passenger-hours a day (95% interval 25.6 to 66.2), or 7.2 s for each transfer. This timetable
# beats even spacing unless more than about 6,700 people an hour board at the other stations.
#
# ## Without a history
#
# Many planners have no log, and know only the mean delay from a punctuality report. The library then
# [samples its days](methods.md#sampled-days) from a distribution of delays with that mean. Our distribution stretches a normal one, so
# that some trains are early and a few are very late. We fitted its three constants to the earlier days of this log alone.
# We compare it with the whole log, and with an exponential distribution, which would be the simpler choice.

# %%
shares = (np.arange(100_000) + 0.5) / 100_000
stretched = np.sinh((stats.norm.ppf(shares) + 0.72) / 0.97)
on_average = np.exp(0.5 / 0.97**2) * np.sinh(0.72 / 0.97)
delays_min = {
    "The log": came.delay_s / 60,
    "Our distribution": mean_delay_s * (1 + 0.86 * (stretched - on_average)) / 60,
    "Exponential": mean_delay_s * stats.expon.ppf(shares) / 60,
}
# The log gives whole minutes, so we round the other two in the same way.
delays_min = {name: pd.Series(each).round() for name, each in delays_min.items()}

# %% alt="The share of trains with each delay: bars for the log, and lines for our distribution and an exponential." caption="Our distribution has about the shape of the log, though its peak is too low. The exponential has no early trains, and too many that are a few minutes late."
minutes = np.arange(-6, 21)
percent = {
    name: 100 * each.value_counts(normalize=True).reindex(minutes, fill_value=0)
    for name, each in delays_min.items()
}
ax = urtlib.canvas()
ax.bar(minutes, percent["The log"], color="lightgrey", label="The log")
for name, style in ("Our distribution", ".-"), ("Exponential", "--"):
    ax.plot(minutes, percent[name], style, label=name)
ax.set(xlabel="Delay (min)", ylabel="Share of trains (%)")
ax.legend()
plt.show()

# %%
rows = [
    [name, f"{np.mean(each < 0):.1%}", f"{np.mean(each > 15):.1%}"]
    for name, each in delays_min.items()
]
columns = ["Delays", "Early", "Over 15 minutes late"]
urtlib.show(pd.DataFrame(rows, columns=columns), "Shares of the trains that came.")

# %% [markdown]
# In the log, 21.7% of trains are early, and 3.7% are over 15 minutes late. Our distribution comes close, with 24.2% and 4.0%.
# The exponential has the same mean, but it has no early trains, and only 0.5% that are so late.
#
# Do such sampled days foretell the real ones? We take the log away, and leave the library only the schedule and a mean delay. We do
# so twice. The mean delay of all days includes the days that we test on, as a punctuality report would. The mean delay of the
# earlier days does not include them.


# %%
def without_the_log(delay_s: int) -> urtlib.Hub:
    """Birmingham with its schedule and a mean delay, and no history."""
    schedule = birmingham.arrivals.time_s
    times = pd.to_datetime(schedule, unit="s").dt.strftime("%H:%M").rename("time")
    with TemporaryDirectory() as temporary:
        path = Path(temporary, "schedule.csv")
        times.to_csv(path, index=False)
        return load_hub({"file": str(path), "mean_delay_s": delay_s})


sampled = {
    delay_s: urtplan.stress(without_the_log(delay_s), **window, trains=140).services[0]
    for delay_s in (mean_delay_s, earlier_delay_s)
}

# %%
cases = [(key, mean_delay_s) for key in labels] + [("robust", earlier_delay_s)]
rows = []
for key, delay_s in cases:
    timetable = sampled[delay_s].timetables[key]
    foretold_s = sampled[delay_s].estimate(key).mean
    happened_s = waits_by_day_s(timetable.departures_s).mean()
    waits_s = timetable.mean_wait_s, foretold_s, happened_s
    rows.append([labels[key], delay_s, *(f"{wait_s:.1f}" for wait_s in waits_s)])

columns = ["Timetable", "Mean delay given (s)"]
columns += ["On schedule (s)", "On sampled days (s)", "On real days (s)"]
urtlib.show(pd.DataFrame(rows, columns=columns), "The transfers' mean wait.")

# %% [markdown]
# In every row, the sampled days come within 3 s of the real days. They also give the right warning, that the timetable fitted to the
# schedule will lose to even spacing. With only a mean delay to go on, the timetable fitted to late trains gives a real wait of 171.1 s or
# 172.0 s. That is about 60% of the gain that the log made possible.
#
# ## Gate counts at Beijing South
#
# At Birmingham we had to assume the walk. At Beijing South we can try to measure it. The counts are the entries to the metro in periods
# of ten minutes. The trains are the high-speed timetable of the same days, with no loads and no actual times. The source of the
# counts names no stations, so we had to infer which counts are Beijing South's.

# %%
beijing = load_hub({"file": str(trains_file), "gate_counts": str(gates_file)})
fit = urtplan.calibrate(beijing)
periods = fit.periods
about_the_counts = {
    "First date": periods.date.min(),
    "Weekdays": periods.date.nunique(),
    "Earlier days, to learn from": periods.date[~periods.is_judged].nunique(),
    "Later days, to test on": periods.date[periods.is_judged].nunique(),
}
urtlib.show(pd.Series(about_the_counts))

# %% [markdown]
# The counts cover 22 weekdays. `urtplan.calibrate` has fitted a model to the first 11 days, and kept the other 11 for a test. In that
# model each train adds a bump to a smooth daily profile of entries. The bump's position gives the walk, its width gives the walk's spread,
# and its size gives the train's load. The fit uses none of the values that we assumed for Birmingham.

# %%
fitted = {
    "Walk to the gates (s)": fit.walk_s,
    "Spread of the walk (s)": fit.walk_spread_s,
    "Entries for each train": fit.entries_per_train,
}
rows = [[name, each.mean, each.low, each.high] for name, each in fitted.items()]
columns = ["Fitted", "Estimate", "95% interval, from", "95% interval, to"]
urtlib.show(pd.DataFrame(rows, columns=columns))

# %% [markdown]
# A train brings about 139 people to the gates. On average they get there 397 s after the scheduled arrival, spread over 496 s. The
# intervals are wide, above all for the spread, so these are rough measurements.
#
# The fitted model can now forecast the later days, which it has not seen. Here are the busiest six hours of the last day.

# %% alt="Entries at Beijing South in the busiest six hours of the last day, with the forecasts of the model and of a smooth profile." caption="The model knows when the trains arrive, and follows most of the bumps in the counts. The smooth profile does not."
last_day = periods[periods.date == periods.date.max()]
six_hours_end = last_day.entries.rolling(36).sum().idxmax()
busiest = last_day.loc[:six_hours_end].tail(36)
middle_s = (busiest.start_s + busiest.end_s) / 2

ax = urtlib.canvas(clock=True)
ax.bar(middle_s, busiest.entries, width=540, color="lightgrey", label="Counted")
ax.plot(middle_s, busiest.model, ".-", label="Model")
ax.plot(middle_s, busiest.smooth, "--", label="Smooth profile")
ax.set(ylabel="Entries in ten minutes")
ax.figure.legend(loc="outside lower center", ncols=3, frameon=False, columnspacing=1)
plt.show()

# %% [markdown]
# We measure a forecast by its root-mean-square error over all the later days. The model knows the day of the week, so a fair rival
# must know it too. We add one: the mean of the same ten minutes, on the earlier days that fell on the same weekday.

# %%
weekday = pd.to_datetime(periods.date).dt.day_of_week
earlier_entries = periods.entries.mask(periods.is_judged)
same_weekday = earlier_entries.groupby([weekday, periods.start_s]).transform("mean")
forecasts = {
    "A smooth profile, with no trains": periods.smooth,
    "The trains, with one load for all": periods.one_load,
    "The mean of the earlier days": periods.past_days,
    "The mean of the earlier days on the same weekday": same_weekday,
    "The model: trains, with loads by train and weekday": periods.model,
}
misses = pd.DataFrame(forecasts).sub(periods.entries, axis=0)[periods.is_judged]
errors = np.sqrt((misses**2).mean())
assert np.isclose(errors.iloc[-1], fit.held_out_rms["model"])
table = {"Forecast": errors.index, "Error (entries in ten minutes)": errors.values}
urtlib.show(pd.DataFrame(table))

# %% [markdown]
# The model misses by 91 entries in ten minutes, where a smooth profile misses by 167. But simply repeating the earlier days of the same
# weekday misses by 93, so as a forecast the model is only level with that rival. The model's use is that it ties the entries to the trains, and
# so it can say what another timetable would bring. We have no counts from after such a change to test that on.
#
# ## Limits
#
# - Each result is of one station in one season. Our distribution of delays has not been tested on another railway.
# - No metro ran these timetables. The Birmingham test has no full trains, so it says nothing about dwells or crowded platforms.
# - The source of the Beijing counts names neither stations nor dates. We inferred the station from its place in the network and from its
#   fit to the trains, so that fit is not wholly independent evidence. We inferred the dates from the weekly pattern and the authors'
#   study period.
# - The Beijing walk starts at the scheduled arrival and ends at the gates, and we have no timed walk to check it against.
# - The model's loads by train and weekday take up any bump that recurs, whether a train caused it or not. So they forecast the entries
#   better than they measure the trains' loads.
# - We had both sets of data at hand while we designed the methods. Their settings are chosen on the earlier days. Even so, the later days are not a blind test.
#
# ## Credit
#
# | Data | From | Via the GitHub repository | File in the samples folder |
# |---|---|---|---|
# | Virgin Trains and CrossCountry arrivals | Recent Train Times | cbailiss/pivottabler {cite:p}`pivottabler` | `birmingham/intercity.csv` |
# | Beijing metro entries | Zhang, Chen, Cui, Guo and Zhu | JinleiZhangBJTU/ResNet-LSTM-GCN {cite:p}`resnet_lstm_gcn` | `beijing_south/gate_entries.csv` |
# | Beijing South's trains | China Railway's timetable | metromancn/Parse12306 {cite:p}`parse12306` | `beijing_south/arrivals.csv` |
#
# ## What we learned
#
# At Birmingham, a timetable fitted to the schedule did worse than even spacing. A timetable learned from past days did a little better,
# at a cost to the passengers who come at random. Sampled days foretold the waits well, given the mean delay and a shape of delays that we fitted to the earlier days of the same log. At Beijing South, gate
# counts gave an estimate of the walk, though with a wide interval.
#
# ## Exercise
#
# The timetable fitted to the schedule loses because trains are late. Could we rescue it simply by running every metro train a few
# minutes later? Keep the last departure where it is, and find the mean wait on the real days.

# %% tags=["solution"]
departures_s = replayed.timetables["best"].departures_s
rows = []
for later_min in range(6):
    later_s = np.minimum(departures_s + 60 * later_min, end_s)
    rows.append([later_min, f"{waits_by_day_s(later_s).mean():.1f}"])

columns = ["Departures later by (min)", "Mean wait on real days (s)"]
urtlib.show(pd.DataFrame(rows, columns=columns))

# %% [markdown] tags=["solution"]
# No. Running one minute later helps most, and cuts the mean wait from 188.2 s to 184.7 s. That is still worse than the 180.0 s of even
# spacing. The trouble is that delays differ from train to train and from day to day, so no single shift suits them all.

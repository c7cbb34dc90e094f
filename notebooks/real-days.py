# %% [markdown]
# # Does it hold on real days?
#
# Sampled days are only as good as our guess at the delays. So we now use real records, learn from the earlier half of their dates, and
# test on the later half. To run this chapter yourself, first download its public data with `make samples`.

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
# A log from Birmingham New Street gives each long-distance train's scheduled and actual time. Everything else is assumed.
# Each train brings 100 transfers, who take 420 s on average to walk to the platform and reach it over 120 s.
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
# To test the timing alone, we give the metro unlimited room and no other passengers.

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
# We write these keys into [a scenario file](scenario.md), with the log as its history.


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
# The log covers 41 weekdays, so we learn from the first 20 days and test on the other 21. The mean delay is 176 s, or about
# half a headway.
#
# ## The wait on a real day
#
# A passenger reaches the platform at the train's actual time plus the walk, and takes the next departure.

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
# `urtplan.stress` plans three timetables, and replays each of the later days. The one fitted to late trains is learned from the earlier days.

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
# and gives 188.2 s. The timetable learned from the earlier days gives 165.9 s.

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
# The gain is small but steady. The learned timetable saves each transfer 14.0 s (95% interval 10.1 to 18.0 s), and it beats even spacing on
# 20 of the 21 days.
#
# ## Who pays for the gain?
#
# A passenger who comes at a random time is more likely to come in a long headway than in a short one. With headways $h$, that passenger's mean wait is
#
# $$
# \frac{\sum h^2}{2 \sum h}.
# $$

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
# A passenger who comes at random waits 11.8 s longer. So with 1.2 such passengers for each transfer, the line gains nothing.
# The wait that only one transfer in twenty exceeds is 24 s longer too.
#
# [A retiming](retiming.ipynb) also counts the waiting of the passengers who come at random. We assume that 2,000 people an hour board at other stations.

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
# The net saving is 45.9 passenger-hours a day (95% interval 25.6 to 66.2), or 7.2 s for each transfer.
#
# ## Without a history
#
# Many planners know only the mean delay, and the library then [samples its days](methods.md#sampled-days). We fitted the shape of its delays to the earlier days of this log.
# Here is that shape beside the whole log, and beside a simpler exponential distribution.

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
#
# Do sampled days foretell the real ones? We leave the library only the schedule and a mean delay, first that of all days and then that of the earlier days.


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
# In every row, the sampled days come within 3 s of the real days. With only a mean delay to go on, the timetable fitted to late trains gives a real wait of 171.1 s or
# 172.0 s. That is about 60% of the gain that the log made possible.
#
# ## Gate counts at Beijing South
#
# At Beijing South we can test [the last chapter's fit](calibration.ipynb) on real entries to the metro, counted by ten minutes, and the real high-speed timetable.
# That chapter gave every train the same share. The library also fits a load for each train and weekday, and we call that fit the model. The smooth profile is the background alone, with no trains.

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
# intervals are wide, so these are rough measurements.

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
# We measure the root-mean-square error on the later days, against some simple rivals.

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
# The model misses by 91 entries in ten minutes, where a smooth profile misses by 167. But repeating the earlier days of the same
# weekday misses by 93, so as a forecast the model is only level with that rival.
#
# ## Limits
#
# - Each result is of one station in one season. No metro ran these timetables, and the Birmingham test has no full trains.
# - We [inferred the station and the dates](benchmarks.md#real-days-real_days) of the Beijing counts, and have no timed walk to check ours against.
# - We had both sets of data at hand while we designed the methods, so the later days are not a blind test.
#
# ## Credit
#
# | Data | From | Via the GitHub repository |
# |---|---|---|
# | Virgin Trains and CrossCountry arrivals | Recent Train Times | cbailiss/pivottabler {cite:p}`pivottabler` |
# | Beijing metro entries | Zhang, Chen, Cui, Guo and Zhu | JinleiZhangBJTU/ResNet-LSTM-GCN {cite:p}`resnet_lstm_gcn` |
# | Beijing South's trains | China Railway's timetable | metromancn/Parse12306 {cite:p}`parse12306` |
#
# ## What we learned
#
# On real days, a timetable fitted to the schedule did worse than even spacing. A timetable learned from past days did a little better,
# at a cost to the passengers who come at random.
#
# ## Exercise
#
# Could we rescue the timetable fitted to the schedule by running every metro train a few minutes later?

# %% tags=["solution"]
departures_s = replayed.timetables["best"].departures_s
rows = []
for later_min in range(6):
    later_s = np.minimum(departures_s + 60 * later_min, end_s)
    rows.append([later_min, f"{waits_by_day_s(later_s).mean():.1f}"])

columns = ["Departures later by (min)", "Mean wait on real days (s)"]
urtlib.show(pd.DataFrame(rows, columns=columns))

# %% [markdown] tags=["solution"]
# No. One minute later cuts the mean wait from 188.2 s to 184.7 s. That is still worse than the 180.0 s of even
# spacing, because no single shift suits all the delays.

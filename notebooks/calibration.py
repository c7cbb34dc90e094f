# %% [markdown]
# # Can the gates measure what we guessed?
#
# A timetable that meets the crowds must know when they come: how long the walk takes, how far a trainload spreads out, and
# how many people each train brings. So far those were estimates. But a metro counts its entries, and every mainline train
# leaves a bump in those counts. Here we read the three numbers off the bumps.

# %% tags=["parameters"]
scenario = ""  # a scenario file; empty for the paper's case
seed = 0

# %% tags=["hide-input"]
from dataclasses import replace

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import urtlib

# %% [markdown]
# ## The model
#
# The people of a train that arrives at $t_i$ pass the gates evenly over a spread $s$, centred on $t_i + w$, where $w$ is the walk. So
# by time $t$, this share of them has entered:
#
# $$
# F_i(t) = \min\left(1,\ \max\left(0,\ \frac{t - t_i - w}{s} + \frac12\right)\right).
# $$
#
# If each train brings $n$ entries, the count for the period from $a$ to $b$ should be
#
# $$
# \text{background} + n \sum_i \left[F_i(b) - F_i(a)\right].
# $$
#
# The background is everyone else. We ask only that it be smooth: a straight line from one whole hour to the next.


# %%
def shares(
    counts: pd.DataFrame, trains: pd.DataFrame, walk_s: float, spread_s: float
) -> np.ndarray:
    """A row for each period, and a column for each train."""

    def entered_by(times_s: pd.Series) -> np.ndarray:
        since_s = times_s.to_numpy()[:, None] - trains.time_s.to_numpy()
        return np.clip((since_s - walk_s) / spread_s + 0.5, 0, 1)

    return entered_by(counts.end_s) - entered_by(counts.start_s)


# %% [markdown]
# ## The counts
#
# We use the scenario's `gate_counts`. If it has none, we make up ten days of **synthetic** ones from its own values, and the
# figures say so. Those can only show that the method finds what was put in. [Beijing South](real-days.md#gate-counts-at-beijing-south)
# shows it on real counts.

# %%
day = urtlib.focus(scenario, by_train=True).day
hub = urtlib.load(scenario) if scenario else day
mainline = hub.scenario.arrivals

# %%
first_s = max(day.arrivals.time_s.min() // 3600 - 1, 0) * 3600
starts_s = np.arange(first_s, day.arrivals.time_s.max() + 3600, 60)
periods = pd.DataFrame({"start_s": starts_s, "end_s": starts_s + 60})

if hub.gate_counts is None:
    rng = np.random.default_rng(seed)
    spread_s = max(mainline.walk_spread_s, 1)
    passing = shares(periods, day.arrivals, mainline.walk_s, spread_s)
    transfers = day.arrivals.passengers.clip(lower=0) * mainline.transfer_share
    made_up = []
    for date in pd.bdate_range("2025-03-03", periods=10):
        loads = transfers * rng.gamma(40, 1 / 40, len(transfers))
        entries = rng.poisson(passing @ loads + 10)  # 10 others in each period
        made_up.append(periods.assign(date=date, entries=entries))
    hub = day.with_gate_counts(pd.concat(made_up), synthetic=True)

# %% [markdown] tags=["paper"]
# The paper's case comes with such counts. They were generated for its **synthetic** day, with a walk of 600 s spread over 300 s,
# and a transfer share of 0.7.

# %% [markdown]
# ## One day by hand
#
# We take the first date that has both counts and trains. A train with a count of its own is weighted by it.

# %%
counted_dates = hub.gate_counts.date.unique()
date = next((each for each in counted_dates if each in hub.dates), counted_dates[0])
counts = hub.gate_counts[hub.gate_counts.date == date]
trains = hub.arrivals[hub.arrivals.date == date] if date in hub.dates else day.arrivals

weights = np.ones(len(trains))
if hub.has_counts and trains.passengers.mean() > 0:
    weights = trains.passengers.clip(lower=0) / trains.passengers.mean()

# %% [markdown]
# The background is a sum of tents, one for each whole hour. Once $w$ and $s$ are chosen, the model is linear in the tents' heights
# and in $n$, so least squares finds those.

# %%
middles_h = (counts.start_s + counts.end_s).to_numpy() / 2 / 3600
hours = np.arange(np.floor(middles_h.min()), middles_h.max() + 1)
tents = np.maximum(1 - abs(middles_h[:, None] - hours), 0)
tents *= (counts.end_s - counts.start_s).to_numpy()[:, None]


def fitted(walk_s: float, spread_s: float) -> np.ndarray:
    from_trains = shares(counts, trains, walk_s, spread_s) @ weights
    design = np.column_stack([tents, from_trains])
    return design @ np.linalg.lstsq(design, counts.entries)[0]


def error(expected: np.ndarray) -> float:
    return np.sqrt(np.mean((expected - counts.entries) ** 2))


# %% [markdown]
# For $w$ and $s$ we try many values. If the counts follow the trains, the error dips sharply at the true walk. The dashed line is
# the error of the background alone.

# %% alt="The error of the fit against the walk, for three spreads, beside the error with no trains."
walks_s = np.arange(0, 1501, 30)
errors = pd.DataFrame(index=walks_s)
for spread_s in (120, 300, 900):
    errors[spread_s] = [error(fitted(walk_s, spread_s)) for walk_s in walks_s]
smooth = tents @ np.linalg.lstsq(tents, counts.entries)[0]

ax = urtlib.canvas(hub)
for spread_s, marker in zip(errors, "o^s", strict=True):
    ax.plot(errors[spread_s], marker=marker, markevery=5, label=spread_s)
ax.axhline(error(smooth), color="black", linestyle="--")
ax.set(xlabel="Walk (s)", ylabel="Error (entries a period)", ylim=(0, None))
ax.legend(title="Spread (s)")
plt.show()

# %% [markdown]
# The library starts from such a grid, and then slides to the very bottom. Given the same day, it expects the same counts as our
# function does, and no point of our grid fits better.

# %%
timetable_only = replace(hub, history=None).with_arrivals(trains)
one_day = urtlib.calibrate(timetable_only.with_gate_counts(counts))
assert np.allclose(one_day.periods.smooth, smooth, atol=0.01)
if one_day.walk_s:
    by_hand = fitted(one_day.walk_s.mean, one_day.walk_spread_s.mean)
    assert np.allclose(one_day.periods.one_load, by_hand, rtol=0.01, atol=1)
    assert error(by_hand) <= 1.01 * errors.min(axis=None)
print(one_day.summary)

# %% [markdown]
# ## Does it hold on other days?
#
# A fit always looks good on the days that it was made from. So the library fits the earlier half of the dates, and forecasts the
# later half. It also takes two more steps.
#
# - **It checks that the bumps are the trains'.** It moves the whole timetable around the clock, which shows how well a
#   wrong timetable fits by chance. If more than 1 wrong timetable in 100 would fit as well, it gives no values. Nor does it
#   if the periods are too long to show a spread.
# - **It refines the loads.** Some trains are always fuller, and so are some weekdays. Each gets its own load, shrunk towards the
#   mean, since two trains that always come together cannot be told apart.

# %%
calibration = urtlib.calibrate(hub)
urtlib.show(calibration, download="calibration")

# %% alt="Entries counted in each period of the last day's busiest hours, with the model's forecast and the smooth profile."
calibration.plot()
plt.show()

# %% [markdown]
# Two forecasts need no trains: the smooth background alone, and the mean of the same period on past days. The second is hard to
# beat, as it has the bumps in it too. But it cannot say what a new mainline timetable would do, and the model gives an estimate. These are the
# errors on the later days, in entries a period.

# %%
judged = calibration.periods[calibration.periods.is_judged]
forecasts = judged[["smooth", "past_days", "one_load", "model"]]
rms = np.sqrt((forecasts.sub(judged.entries, axis=0) ** 2).mean()).dropna()
for name, value in rms.items():
    assert np.isclose(value, calibration.held_out_rms[name])
urtlib.show(rms.round().rename("error").rename_axis("forecast"))

# %% [markdown]
# ## What we learned
#
# Gate counts can replace three guesses by measurements with intervals, and `urt calibrate -o` writes them into
# [a new scenario](commands.md#calibration). Mind two limits. The walk ends at the gates, so the way on to the platform must be added. And if the
# trains' times are scheduled ones, their usual delays pass for part of the walk: with a `history` of the same dates, the library uses the actual times.
#
# ## Exercise
#
# Many operators publish their counts by the hour. Add ours up to hours. What can still be fitted?

# %% tags=["solution"]
by_hour = hub.gate_counts.assign(start_s=hub.gate_counts.start_s // 3600 * 3600)
by_hour = by_hour.groupby(["date", "start_s"], as_index=False).entries.sum()
by_hour["end_s"] = by_hour.start_s + 3600
print(urtlib.calibrate(hub.with_gate_counts(by_hour)).summary)

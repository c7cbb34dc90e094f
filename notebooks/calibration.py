# %% [markdown]
# # Can the gates measure the walk?
#
# A timetable that meets the crowds must know when they come. That depends on how long the walk takes, how far a trainload spreads out, and
# how many people each train brings. So far we have assumed those three numbers. But a metro counts its entries at the gates, and every mainline train
# leaves a bump in those counts. Here we read the three numbers off the bumps.

# %% tags=["parameters"]
scenario = ""  # only for the notebook's section on your own hub
seed = 0

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import urtlib
import urtplan

# %% [markdown]
# ## The model
#
# The people from a train that arrives at $t_i$ pass the gates evenly over a spread $s$, centred on $t_i + w$, where $w$ is the walk. So
# by time $t$, this share of them has entered:
#
# $$
# F_i(t) = \min\left(1,\ \max\left(0,\ \frac{t - t_i - w}{s} + \frac12\right)\right).
# $$
#
# If train $i$ brings $n_i$ entries, the count for the period from $a$ to $b$ should be
#
# $$
# \text{background} + \sum_i n_i \left[F_i(b) - F_i(a)\right].
# $$
#
# The background is everyone who does not come from a mainline train. We write the sum for a made-up morning with twelve trains, and for periods of one minute.

# %%
morning = urtlib.load("busy-morning")
trains = morning.arrivals
starts_s = np.arange(6 * 3600, 10 * 3600, 60)


def entries_from_trains(
    people: pd.Series, walk_s: float, spread_s: float
) -> np.ndarray:
    """The entries in each minute, if each train brings this many people."""

    def entered_by(times_s: np.ndarray) -> np.ndarray:
        since_s = times_s[:, None] - trains.time_s.to_numpy()
        return np.clip((since_s - walk_s) / spread_s + 0.5, 0, 1)

    return (entered_by(starts_s + 60) - entered_by(starts_s)) @ people.to_numpy()


# %% [markdown]
# ## Counts with a known answer
#
# To see whether a method works, we first give it a problem whose answer we know. So we make up ten days of counts, with a walk of 300 s, a spread of 240 s, and
# half of each train's passengers. Loads vary from day to day, the background is 30 entries a minute, and every count has some noise.

# %%
rng = np.random.default_rng(seed)
made_up = []
for date in pd.bdate_range("2025-03-03", periods=10):
    transfers = 0.5 * trains.passengers * rng.gamma(40, 1 / 40, len(trains))
    entries = rng.poisson(30 + entries_from_trains(transfers, 300, 240))
    day = {"date": date, "start_s": starts_s, "end_s": starts_s + 60}
    made_up.append(pd.DataFrame({**day, "entries": entries}))
counts = made_up[0]

# %% alt="Gate entries in each minute of a morning, with a mark for each mainline train. A bump follows each mark." caption="The first day's made-up counts. A bump follows each mainline train by a few minutes, and the bumps of trains that come together merge."
ax = urtlib.canvas(morning, clock=True)
ax.bar(starts_s, counts.entries, 60, align="edge", color="grey", label="Entries")
ax.plot(trains.time_s, np.full(len(trains), -15), "^", label="Mainline train")
ax.set(xlim=(7 * 3600, 9.6 * 3600), ylabel="Entries a minute")
ax.legend()
plt.show()

# %% [markdown]
# ## Fit one day by hand
#
# Now we forget what we put in. We ask only that the background be smooth: a straight line from each whole hour to the next. We take each train's entries to be one unknown share
# of its passengers. Once $w$ and $s$ are chosen, the counts are linear in that share and in the background at each whole hour, so least squares finds those.

# %%
middles_h = (starts_s + 30) / 3600
nearness_to_each_hour = np.maximum(1 - abs(middles_h[:, None] - np.arange(6, 11)), 0)


def fitted(walk_s: float, spread_s: float) -> np.ndarray:
    from_trains = entries_from_trains(trains.passengers, walk_s, spread_s)
    design = np.column_stack([nearness_to_each_hour, from_trains])
    return design @ np.linalg.lstsq(design, counts.entries)[0]


def error(expected: np.ndarray) -> float:
    return np.sqrt(np.mean((expected - counts.entries) ** 2))


# %% [markdown]
# For $w$ and $s$ we simply try many values, and compare the root-mean-square errors.

# %% alt="The error of the fit against the walk, for three spreads. The lowest point is at a walk of 300 s with a spread of 240 s." caption="With the true spread of 240 s, the error dips sharply at the walk of 300 s that we put in. With a wrong spread, no walk fits well."
errors = pd.DataFrame(index=np.arange(0, 901, 20))
for spread_s in 60, 240, 720:
    errors[spread_s] = [error(fitted(walk_s, spread_s)) for walk_s in errors.index]
assert errors.stack().idxmin() == (300, 240)

ax = urtlib.canvas(morning)
for spread_s, marker in zip(errors, "o^s", strict=True):
    ax.plot(errors[spread_s], marker=marker, markevery=5, label=spread_s)
ax.set(xlabel="Walk (s)", ylabel="Error (entries a minute)", ylim=(0, None))
ax.legend(title="Spread (s)")
plt.show()

# %% [markdown]
# `urtplan.calibrate` starts from such a grid, and then slides to the very bottom of the dip. Given the same day, it expects the same counts as our function does.

# %%
one_day = urtplan.calibrate(morning.with_gate_counts(counts, synthetic=True))
walk_s, spread_s = one_day.walk_s.mean, one_day.walk_spread_s.mean
by_hand = fitted(walk_s, spread_s)
assert np.allclose(one_day.periods.one_load, by_hand, rtol=0.01, atol=1)
urtlib.show(pd.Series({"Walk (s)": walk_s, "Spread (s)": spread_s}).round())

# %% [markdown]
# ## Does it hold on other days?
#
# A fit always looks good on the days that it was made from. So, given all ten days, the library fits the first five and forecasts the
# last five. It also takes two more steps.
#
# - It checks that the bumps really come from these trains. To do so it shifts all the mainline times by the same amount, many times over. That shows how well a
#   wrong timetable fits by chance. If more than one wrong timetable in a hundred would fit as well, it gives no values.
# - It allows some trains, and some weekdays, to be fuller than others.

# %%
hub = morning.with_gate_counts(pd.concat(made_up), synthetic=True)
measured = urtplan.calibrate(hub)
urtlib.show(measured.table, "Fitted to the first five days.")

# %% [markdown]
# The intervals hold the walk, the spread and the transfer share that we put in.

# %% alt="Entries counted in each minute of the last day's busiest stretch, with the forecasts with and without trains." caption="The busiest stretch of the last day, which the fit has not seen. The forecast from the trains follows the bumps, and the one without trains cannot."
measured.plot().set_ylabel("Entries a minute")
plt.show()

# %% [markdown]
# A forecast should be held against simple rivals. One rival is a smooth curve that knows nothing of trains. The other repeats the mean of the same minute on the earlier days.

# %%
forecasts = {
    "smooth": "A smooth curve, with no trains",
    "past_days": "The same minute on earlier days",
    "model": "The trains",
}
later = measured.periods[measured.periods.is_judged]
misses = later[list(forecasts)].sub(later.entries, axis=0)
rms = np.sqrt((misses**2).mean())
assert np.allclose(rms, [measured.held_out_rms[name] for name in forecasts])
urtlib.show(rms.rename(forecasts).round(), "Error on later days (entries a minute).")

# %% [markdown]
# Repeating the earlier days does nearly as well as our model, since those days have the bumps in them too. But it cannot say what a new mainline timetable would bring, and the model can.
# Made-up counts show only that the method finds what was put in. [The next chapter](real-days.ipynb#gate-counts-at-beijing-south) tries it on real counts.

# %% [markdown] tags=["hub"]
# ## The scenario's own hub
#
# If the scenario has `gate_counts` and a list of trains, this cell fits them. Otherwise it shows nothing.

# %% tags=["hub"]
own = urtlib.load(scenario or "busy-morning")
if own.gate_counts is not None and own.per_train:
    urtlib.show(urtplan.calibrate(own), download="calibration")

# %% [markdown]
# ## What we learned
#
# Gate counts can replace three guesses by measurements with intervals, and `urt calibrate -o` writes them into
# [a new scenario](commands.md#calibration). The measured walk has two limits. It ends at the gates, so the way on to the platform must be added. And if we know only the
# trains' scheduled times, their usual delays pass for part of the walk.
#
# ## Exercise
#
# Many operators publish their counts by the hour. Add ours up to hours. What can still be fitted?

# %% tags=["solution"]
by_hour = hub.gate_counts.assign(start_s=hub.gate_counts.start_s // 3600 * 3600)
by_hour = by_hour.groupby(["date", "start_s"], as_index=False).entries.sum()
by_hour["end_s"] = by_hour.start_s + 3600
print(urtplan.calibrate(hub.with_gate_counts(by_hour)).summary)

# %% [markdown] tags=["solution"]
# Nothing can be fitted. A walk of a few minutes seldom moves anyone from one hour into the next, so hourly counts look almost the same whatever the walk is. Ask the operator for counts by five or ten minutes.

# %% [markdown]
# # Can the gates measure the walk?
#
# So far we have assumed how long the walk takes, how far a trainload spreads out, and how many people each train brings. But every mainline train
# leaves a bump in the metro's gate counts, and we can read those three numbers off the bumps.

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
# The people from a train that arrives at $t_i$ pass the gates evenly over a spread $s$, centred a walk $w$ later. So
# by time $t$, this share of them has entered:
#
# $$
# F_i(t) = \min\left(1,\ \max\left(0,\ \frac{t - t_i - w}{s} + \frac12\right)\right).
# $$
#
# A minute's count is each train's people times the rise in its share, plus a background of everyone else.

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
# We make up ten noisy days of counts for our busy morning, with a walk of 300 s, a spread of 240 s, and half of each train's passengers.

# %%
rng = np.random.default_rng(seed)
made_up = []
for date in pd.bdate_range("2025-03-03", periods=10):
    transfers = 0.5 * trains.passengers * rng.gamma(40, 1 / 40, len(trains))
    entries = rng.poisson(30 + entries_from_trains(transfers, 300, 240))
    day = {"date": date, "start_s": starts_s, "end_s": starts_s + 60}
    made_up.append(pd.DataFrame({**day, "entries": entries}))
counts = made_up[0]

# %% alt="Gate entries in each minute of a morning, with a mark for each mainline train. A bump follows each mark." caption="The first day's made-up counts. A bump follows each mainline train by a few minutes."
ax = urtlib.canvas(morning, clock=True)
ax.bar(starts_s, counts.entries, 60, align="edge", color="grey", label="Entries")
ax.plot(trains.time_s, np.full(len(trains), -15), "^", label="Mainline train")
ax.set(xlim=(7 * 3600, 9.6 * 3600), ylabel="Entries a minute")
ax.legend()
plt.show()

# %% [markdown]
# ## Fit one day by hand
#
# Now we forget what we put in. We take the background to be a straight line from hour to hour, and each train's entries to be one unknown share
# of its passengers. For a given walk and spread, least squares finds both.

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
# We try many walks and spreads, and compare the root-mean-square errors.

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
# `urtplan.calibrate` starts from such a grid, and slides to the bottom of the dip.

# %%
one_day = urtplan.calibrate(morning.with_gate_counts(counts, synthetic=True))
walk_s, spread_s = one_day.walk_s.mean, one_day.walk_spread_s.mean
by_hand = fitted(walk_s, spread_s)
assert np.allclose(one_day.periods.one_load, by_hand, rtol=0.01, atol=1)
urtlib.show(pd.Series({"Walk (s)": walk_s, "Spread (s)": spread_s}).round())

# %% [markdown]
# ## Does it hold on other days?
#
# Given all ten days, the library fits the first five and forecasts the rest. [As a check](methods.md#fitting-the-gate-counts), it also fits the counts to train times that are deliberately wrong. If those fit as well, it reports no values.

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
# Made-up counts show only that the method finds what was put in. [The next chapter](real-days.ipynb#gate-counts-at-beijing-south) tries real counts.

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
# Gate counts can replace three guesses by measurements, and `urt calibrate -o` writes those into
# [a new scenario](commands.md#calibration). The measured walk ends at the gates, so add the way on to the platform. It also includes the trains' usual delays, unless their actual times are known.
#
# ## Exercise
#
# Many operators publish their counts by the hour. What can be fitted from those?

# %% tags=["solution"]
by_hour = hub.gate_counts.assign(start_s=hub.gate_counts.start_s // 3600 * 3600)
by_hour = by_hour.groupby(["date", "start_s"], as_index=False).entries.sum()
by_hour["end_s"] = by_hour.start_s + 3600
print(urtplan.calibrate(hub.with_gate_counts(by_hour)).summary)

# %% [markdown] tags=["solution"]
# Nothing can be fitted, since a short walk seldom moves anyone into the next hour. Ask the operator for counts by five or ten minutes.

# %% [markdown]
# # Does the timetable survive late trains?
#
# The last chapter fitted a timetable to the schedule, and more than halved the wait. But mainline trains run late. A metro train that was timed for a crowd may
# then leave just before the crowd comes. So we try our timetables on mornings that do not go to plan.

# %% tags=["parameters"]
scenario = ""  # only for the notebook's section on your own hub
seed = 0
days = 1000  # only for the notebook's section on your own hub

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import urtlib
import urtplan
from scipy import stats

# %% [markdown]
# ## How late do trains run?
#
# Some trains are early, most are a little late, and a few are very late. We draw such delays by taking normal random numbers and stretching the high ones with
# the function sinh. The three constants were [fitted to a real log of arrivals](real-days.ipynb#without-a-history). For our made-up morning we
# assume a mean delay of two minutes.

# %%
morning = urtlib.load("busy-morning")
mean_delay_s = morning.scenario.arrivals.mean_delay_s
rng = np.random.default_rng(seed)


def draw_delays_s(trains: int) -> np.ndarray:
    stretched = np.sinh((rng.standard_normal(trains) + 0.72) / 0.97)
    on_average = np.exp(0.5 / 0.97**2) * np.sinh(0.72 / 0.97)
    return mean_delay_s * (1 + 0.86 * (stretched - on_average))


# %% alt="Histogram of sampled delays, with a peak just above zero and a long tail to the right." caption="The assumed delays. Most trains are within a few minutes of their time, but the tail on the right is long."
delays_min = draw_delays_s(100_000) / 60

ax = urtlib.canvas(morning)
ax.hist(delays_min, bins=np.arange(-5, 20.5, 0.5), weights=np.full(100_000, 0.001))
ax.axvline(mean_delay_s / 60, color="black", linestyle="--", label="Mean")
ax.set(xlabel="Delay (minutes)", ylabel="Share of trains (%)")
ax.legend()
plt.show()

# %% [markdown]
# ## One late morning
#
# We give each of the twelve trains such a delay. The metro runs the fitted timetable of the last chapter, since its times and dwells were fixed before anyone
# knew the delays.

# %%
window = {"start": "07:00", "end": "09:30"}
fitted = urtplan.plan(morning, **window).services[0].best

late_s = morning.arrivals.time_s + draw_delays_s(len(morning.arrivals)).round()
late_trains = morning.arrivals.assign(time_s=late_s, end_s=late_s)
late_morning = morning.with_arrivals(late_trains)
timetable = {"departures": fitted.departures_s, "start": "07:00"}
happened = urtplan.replay(late_morning, **timetable, dwell_s=fitted.dwells_s)

waits_s = {"On schedule": fitted.mean_wait_s, "With delays": happened.mean_wait_s}
urtlib.show(pd.Series(waits_s).round(), "Mean wait under the fitted timetable (s).")

# %% alt="People on the platform under the fitted timetable, on schedule and on one morning with delays." caption="The same metro timetable on two mornings. With delays, crowds miss the trains that were meant for them, and stay on the platform for longer."
upper, lower = urtlib.canvas(morning, rows=2)
happened.plot(lower).set(title="With delays")
fitted.plot(upper).set(title="On schedule", xlabel="", ylim=lower.get_ylim())
upper.get_legend().remove()
plt.show()

# %% [markdown]
# Two things went wrong. Some trains left before their crowd came. And the trains that did meet those crowds had short dwells, since the schedule promised them few
# passengers. Their doors closed on people for whom they had room.
#
# ## Many mornings
#
# One morning proves nothing, so `urtplan.stress` draws many. Each **sampled day** has random delays, as above. It also varies each train's load and the
# day's transfer share a little, and lets trains that are due close together share part of their delay ([the details](methods.md#sampled-days)).

# %%
stressed = urtplan.stress(morning, **window, days=1000, seed=seed)
(study,) = stressed.services
waits = study.table.set_index("timetable")[["promised_wait_s", "mean_wait_s"]]
waits = waits.round().set_axis(["on schedule", "on sampled days"], axis="columns")
urtlib.show(waits.loc[["even", "best"]], "Mean wait (s).")

# %% [markdown]
# The whole gain has vanished. The fitted timetable promised a wait of 101 s and gives 314 s, which is no better than evenly spaced trains.
#
# ## Two remedies
#
# Each fault has a remedy, and `urtplan.stress` tries both.
#
# 1. Make each dwell long enough for the busiest of many sampled days, and not just for the schedule. We try this on the evenly spaced trains.
# 2. Do that, and also time the trains for the crowds as they come on average, delays included. We call this timetable fitted to late trains.
#
# Both are planned on one set of sampled days and judged on another, so they cannot win by knowing the answers. The code knows each timetable by
# [a short key](commands.md#labels-and-keys): `best` means "fitted to the schedule", and `robust` means "fitted to late trains".

# %%
urtlib.show(waits.loc[["even", "even_with_margin", "robust"]], "Mean wait (s).")

# %% [markdown]
# Longer dwells bring the wait on sampled days down from 313 s to 233 s, and timing for late trains brings it down to 154 s. That timetable promises less
# than the one fitted to the schedule, but it comes much closer to keeping its promise.
#
# ## Is the gain real?
#
# A gain could be the luck of the draw. Both remedies faced the same days, and set their dwells by the same rule. So the difference $d$ between them, day
# by day, is what timing saves.

# %% alt="Histogram of the mean wait that timing saves on each sampled day. Nearly all of it lies to the right of zero." caption="What timing for late trains saves on each sampled day, against evenly spaced trains with longer dwells. It loses only on the few days to the left of the black line."
saved_s = study.days["even_with_margin"].mean_wait_s - study.days["robust"].mean_wait_s

ax = urtlib.canvas(morning)
ax.hist(saved_s, bins=40)
ax.axvline(0, color="black")
ax.set(xlabel="Mean wait saved (s)", ylabel="Sampled days")
plt.show()

# %% [markdown]
# Over $n$ days, the true mean saving lies, with 95% confidence, within
#
# $$
# \bar d \pm t\ \mathrm{sd}(d) / \sqrt{n}.
# $$
#
# Here $\bar d$ and $\mathrm{sd}(d)$ are the mean and the standard deviation of the daily savings, and $t$ comes from Student's distribution.

# %%
t = stats.t.ppf(0.975, len(saved_s) - 1)
half_width_s = t * saved_s.std() / np.sqrt(len(saved_s))

estimate = study.difference("even_with_margin", "robust")
assert np.isclose(estimate.mean, saved_s.mean())
assert np.isclose(estimate.high - estimate.mean, half_width_s)
found = {"Mean wait saved (s)": saved_s.mean(), "Give or take (s)": half_width_s}
urtlib.show(pd.Series(found).round())

# %% [markdown]
# The saving of 79 s is far larger than its uncertainty. From here on, we call a gain clear if its whole interval is above zero. The interval covers only the luck
# of sampling, though. It does not cover a wrong guess at the delays.
#
# ## How late is too late?
#
# So we repeat the comparison for other mean delays. Every timetable now has the longer dwells, so that only the timing differs.

# %% alt="The mean wait that timing saves against the mean delay. The line for the schedule falls below zero, and the line for late trains stays above." caption="What timing saves against evenly spaced trains, with 95% intervals. On this morning, fitting to the schedule does harm beyond a mean delay of about five minutes. Fitting to late trains still saves a little."
gains = study.gain_by_delay([0, 60, 120, 300, 600, 1200])

ax = urtlib.canvas(morning)
labels = {"best": "Fitted to the schedule", "robust": "Fitted to late trains"}
for name, marker in ("best", "o"), ("robust", "D"):
    rows = gains[gains.timetable == name]
    minutes = rows.mean_delay_s / 60
    ax.plot(minutes, rows.gain_s, marker=marker, label=labels[name])
    ax.fill_between(minutes, rows.gain_s_low, rows.gain_s_high, alpha=0.2)
ax.axhline(0, color="black", linewidth=1)
ax.set(xlabel="Mean delay of mainline trains (minutes)", ylabel="Mean wait saved (s)")
ax.legend()
plt.show()

# %% [markdown]
# At our mean delay of two minutes, fitting to the schedule now saves something again. So short dwells caused much of its earlier failure. But
# the later the trains run, the less their schedule says about when a crowd will come, and the less any timing can save.
#
# Sampled days treat all trains alike, but real trains have habits: one is nearly always punctual, and another nearly always late. A **history** is a log
# of each train's scheduled and actual time, day by day. If a scenario has one, the library learns from its earlier days and judges on its later days,
# in place of sampling. [A later chapter](real-days.ipynb) does that with a real log.

# %% [markdown] tags=["hub"]
# ## The scenario's own hub
#
# Here are all five timetables for the scenario's whole day. The library prefers timing for late trains only if that gains clearly, and by at least a second. It
# keeps today's timetable if the new one is clearly worse in waiting or in overflow, conflicts with another train, or takes trains out of an hour.

# %% tags=["hub"]
day = urtlib.focus(scenario, by_train=True).day
own = urtplan.stress(day, trains="enough", days=days, seed=seed)
urtlib.show(own, "Means, with 95% confidence intervals.", download="stress")

# %% tags=["hub"]
caption = "One timetable less another, day by day. Below zero, the first is better."
urtlib.show(own.differences, caption, rows=5, download="differences")

# %% tags=["hub"]
caption = "The timetable that does best, as it runs on schedule."
urtlib.show(own.trains, caption, rows=4, download="stress-timetable")

# %% [markdown]
# ## What we learned
#
# A timetable should be judged on days that it was not fitted to. Two things protect it from late trains: dwells that are long enough for a crowded day, and timing that
# allows for delays. Sampled days are only as true as the delays that we assumed, so give a history where you can.
#
# ## Exercise
#
# Go back to our one late morning. Keep the fitted times, but give every train the longest dwell allowed. What happens to the mean wait?

# %% tags=["solution"]
longest_s = morning.services[0].dwell_range_s[1]
longer = urtplan.replay(late_morning, **timetable, dwell_s=longest_s)
waits_s["With delays and the longest dwells"] = longer.mean_wait_s
urtlib.show(pd.Series(waits_s).round(), "Mean wait (s).")

# %% [markdown] tags=["solution"]
# The longest dwells win back part of the loss, since no door closes on someone who would fit. The rest remains, because some trains still leave before their crowd comes.

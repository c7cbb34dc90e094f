# %% [markdown]
# # Does the timetable survive late trains?
#
# The last chapter fitted a timetable to the schedule. But when a mainline train is late, a metro train that was timed for its crowd
# may leave just before the crowd comes. So we try our timetables on mornings that do not go to plan.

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
# Some trains are early, most are a little late, and a few are very late. We draw such delays by stretching normal random numbers, with
# three constants that were [fitted to a real log](real-days.ipynb#without-a-history). We assume a mean delay of two minutes.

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
# We give each train such a delay. The metro still runs the timetable that was fitted to the schedule.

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

# %% alt="People on the platform under the fitted timetable, on schedule and on one morning with delays." caption="The same metro timetable on two mornings. With delays, crowds miss the trains that were meant for them."
upper, lower = urtlib.canvas(morning, rows=2)
happened.plot(lower).set(title="With delays")
fitted.plot(upper).set(title="On schedule", xlabel="", ylim=lower.get_ylim())
upper.get_legend().remove()
plt.show()

# %% [markdown]
# Two things went wrong. Some trains left before their crowd came. The trains that did meet those crowds had short dwells, and their doors closed on people for whom they had room.
#
# ## Many mornings
#
# One morning proves nothing, so `urtplan.stress` draws many. Each **sampled day** has [random delays and loads](methods.md#sampled-days).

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
# 1. Make each dwell long enough for the busiest of many sampled days.
# 2. Also time the trains for the crowds as they come on average, delays included. We call this timetable fitted to late trains.
#
# Both are planned on one set of sampled days, and judged on another. The code calls the first `even_with_margin`, since we try it on evenly spaced trains, and the second `robust`. The timetable fitted to the schedule is `best`.

# %%
urtlib.show(waits.loc[["even", "even_with_margin", "robust"]], "Mean wait (s).")

# %% [markdown]
# Longer dwells bring the wait down from 313 s to 233 s, and timing for late trains brings it down to 154 s.
#
# Could that be luck? Both remedies faced the same days, so we take what timing saves on each day, and find the 95% interval of the mean.

# %%
saved_s = study.days["even_with_margin"].mean_wait_s - study.days["robust"].mean_wait_s
t = stats.t.ppf(0.975, len(saved_s) - 1)
half_width_s = t * saved_s.std() / np.sqrt(len(saved_s))

estimate = study.difference("even_with_margin", "robust")
assert np.isclose(estimate.mean, saved_s.mean())
assert np.isclose(estimate.high - estimate.mean, half_width_s)
found = {"Mean wait saved (s)": saved_s.mean(), "Give or take (s)": half_width_s}
urtlib.show(pd.Series(found).round())

# %% [markdown]
# The saving of 79 s is far larger than its uncertainty. We call a gain clear if its whole interval is above zero. But the interval does not cover a wrong guess at the delays.
#
# ## How late is too late?
#
# So we try other mean delays. Every timetable now has the longer dwells, so that only the timing differs.

# %% alt="The mean wait that timing saves against the mean delay. The line for the schedule falls below zero, and the line for late trains stays above." caption="What timing saves against evenly spaced trains, with 95% intervals. On this morning, fitting to the schedule does harm beyond a mean delay of about five minutes."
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
# At our mean delay of two minutes, fitting to the schedule now saves something again, so short dwells caused much of its failure. But the later the trains run, the less their schedule says about when a crowd will come, and the less any timing can save.

# %% [markdown] tags=["hub"]
# ## The scenario's own hub
#
# Here are all five timetables for the scenario's whole day. A new timetable must pass [a test](methods.md#the-test-of-a-change) against today's.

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
# A timetable should be judged on days that it was not fitted to. Sampled days are only as true as the delays that we assumed. So where you can, give the scenario a **history**, which is a log
# of each train's scheduled and actual times. [A later chapter](real-days.ipynb) uses one.
#
# ## Exercise
#
# On our one late morning, keep the fitted times, but give every train the longest dwell. What happens to the mean wait?

# %% tags=["solution"]
longest_s = morning.services[0].dwell_range_s[1]
longer = urtplan.replay(late_morning, **timetable, dwell_s=longest_s)
waits_s["With delays and the longest dwells"] = longer.mean_wait_s
urtlib.show(pd.Series(waits_s).round(), "Mean wait (s).")

# %% [markdown] tags=["solution"]
# The longest dwells win back part of the loss, since no door closes on someone who would fit. The rest remains, because some trains still leave before their crowd comes.

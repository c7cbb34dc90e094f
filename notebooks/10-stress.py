# %% [markdown]
# # Does the plan survive late trains and wrong guesses?
#
# The last chapter fitted a timetable to the schedule. But mainline trains run late, their loads vary, and many of our inputs
# are estimates. A close fit may then do worse than an even headway. So we try every timetable on days that do not go to
# plan: first on made-up ones, and then on a history, which is a log of days.

# %% tags=["parameters"]
scenario = ""  # a scenario file; empty for the paper's case
seed = 0
days = 1000

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import urtlib
from scipy import stats

# %% [markdown] tags=["paper"]
# As in the last chapter, the day is **synthetic**, and the results are not findings about Shanghai.

# %% [markdown]
# ## One sampled day
#
# A **sampled day** is the scheduled day with three kinds of chance in it
# ([the distributions](methods.md#sampled-days)):
#
# - Each mainline train is late by a random time. Some are early, most delays are short, and a few are very long. Trains
#   that are due close together share part of their delay, as they do behind one failed signal.
# - Each train's load is its usual one, multiplied by a random factor near 1.
# - The whole day's transfer share is a little higher or lower than usual.
#
# The scenario says how large each of them is: a mean delay, and for the other two a `cv`, which is the standard deviation as a
# share of the mean. Unless someone has measured them, these sizes are assumptions.

# %%
focus = urtlib.focus(scenario, by_train=True)
hub, period, line = focus.hub, focus.period, focus.service
mainline = hub.scenario.arrivals
rng = np.random.default_rng(seed)
print(focus.summary)

# %% [markdown]
# We draw each train's luck from a normal distribution, with a covariance that fades as the time between two trains grows (its
# Cholesky factor turns independent draws into such ones). A sinh then stretches bad luck into a long tail. The constants were [fitted to a real log](real-days.md#without-a-history).

# %%
due_s = hub.arrivals.time_s.to_numpy()
size = len(due_s)
shared = 0.15 * np.exp(-abs(due_s[:, None] - due_s) / 3600)
luck = np.linalg.cholesky(shared + 0.85 * np.eye(size)) @ rng.standard_normal(size)

stretched = np.sinh((luck + 0.72) / 0.97)
on_average = np.exp(0.5 / 0.97**2) * np.sinh(0.72 / 0.97)
delays_s = (mainline.mean_delay_s * (1 + 0.86 * (stretched - on_average))).round()
if hub.delays_s is not None:  # luck picks among the scenario's observed delays
    rank = (luck.argsort().argsort() + 0.5) / size
    delays_s = np.quantile(hub.delays_s, rank).round()
if not hub.per_train:  # totals by period have no trains to delay
    delays_s = np.zeros(size)

# %%
variance = max(mainline.load_cv**2, 1e-12)  # a gamma distribution needs some
load_multipliers = rng.gamma(1 / variance, variance, size)  # around 1
share_multiplier = max(rng.normal(1, mainline.transfer_share_cv), 0)

# %%
scheduled = hub.arrivals
sampled = scheduled.assign(
    time_s=scheduled.time_s + delays_s,
    end_s=scheduled.end_s + delays_s,
    passengers=scheduled.passengers * load_multipliers * share_multiplier,
)
late_day = hub.with_arrivals(sampled)
pd.Series({"mean delay (s)": delays_s.mean(), "longest": delays_s.max()}).round()

# %% [markdown]
# Now we fix a timetable *before* we know the day. We take the window and the even departures of the last chapter, and let
# each dwell be just long enough for the passengers that the schedule promises.

# %%
start_s = period.start_s + round(mainline.walk_s)
trains = max(round(period.length_s / line.headway_s), 1)
end_s = start_s + period.length_s
departures_s = np.linspace(start_s, end_s, trains + 1)[1:].round().astype(int)
promised = urtlib.replay(hub, departures=departures_s, start=start_s)

dwells_s = np.maximum(promised.dwells_s, line.door_time_s)  # the least possible
plans = [urtlib.evaluate(hub, period=period, dwell_s=each) for each in dwells_s]
places = [plan.services[0].places for plan in plans]

# %% [markdown]
# Then the day happens. As before, we count who has reached the platform, this time only at each departure, and let each
# train take whom it can.

# %%
spread_s = mainline.walk_spread_s if hub.per_train else 0
last_s = sampled.end_s + mainline.walk_s + spread_s / 2
duration_s = np.maximum(sampled.end_s - sampled.time_s + spread_s, 1e-9)
people = sampled.passengers.clip(lower=0) * period.transfer_share * line.share


def arrived_by(time_s: int) -> float:
    still_walking = np.clip((last_s - time_s) / duration_s, 0, 1)
    return (people * (1 - still_walking)).sum() + line.other_passengers_per_s * time_s


newcomers = np.diff([arrived_by(time_s) for time_s in (start_s, *departures_s)])

# %%
left_behind = [line.initial_queue]
for came, usable in zip(newcomers, places, strict=True):
    left_behind.append(max(left_behind[-1] + came - usable, 0))

timetable = {"departures": departures_s, "start": start_s}
happened = urtlib.replay(late_day, **timetable, dwell_s=dwells_s)
assert np.allclose(happened.trains.left_behind, left_behind[1:], atol=1e-5)

comparison = promised.trains[["departure_s", "dwell_s"]].assign(
    left_on_schedule=promised.trains.left_behind.round(),
    left_on_this_day=np.round(left_behind[1:]),
)
urtlib.show(comparison, "The people whom each train leaves behind.", rows=12)

# %% [markdown]
# A dwell that is cut to fit the schedule has no time to spare, unless the trains are so empty that even the shortest dwell is
# ample. When a late train moves its crowd to the next metro, that metro's doors can close on people for whom it has room. The remedy is a **margin**: dwells that are long enough for a busy day.
#
# ## Many days
#
# One day proves nothing, so `urtlib.stress` samples many, for the whole day and every service. It runs the three timetables
# of the last chapter, and two more:
#
# - **even with margin** has the departure times of *even*, and a margin in its dwells.
# - **robust** has a margin too, and its departures are timed for the crowds as they come on average, delays included.
#
# *Robust* is planned on one set of days and judged on another, so it cannot win by knowing the answers. If the scenario has a
# `history`, [its days](#learning-from-observed-days) take the place of sampled ones. In the figure, a mark is the mean over all days, and its line spans nine days in ten.

# %% alt="The mean wait under each of five timetables, with its range over the sampled days."
stressed = urtlib.stress(focus.day, trains="enough", days=days, seed=seed)
ours = stressed.service(line.name)
ours.plot()
plt.show()

# %%
urtlib.show(stressed, "Means, with 95% confidence intervals.", download="stress")

# %% [markdown]
# The two chances are shares of days: those on which some train leaves anyone behind, and those on which the platform is ever
# over its capacity. Where *even with margin* is far below *even*, it is the tight dwells that fail on a bad day.

# %% [markdown] tags=["paper"]
# That is so here. But no timetable keeps this platform within its capacity for a whole sampled day. Timing cannot cure that, so
# we [come back to it](#when-must-the-gates-be-staffed).

# %% [markdown]
# ## Is a gain real?
#
# A gain could be the luck of the draw. Every timetable faces the same days, so we can take the difference $d$
# between two of them day by day, and see how much it varies. Over $n$ days, the true mean difference lies, with 95% confidence,
# within
#
# $$
# \bar d \pm t\ \mathrm{sd}(d) / \sqrt{n},
# $$
#
# where Student's $t$ is 1.96 for many days, and more for few.
#
# *Robust* and *even with margin* set their dwells by the same rule. So the difference between them is what timing saves.

# %%
saved_s = ours.days["even_with_margin"].mean_wait_s - ours.days["robust"].mean_wait_s
t = stats.t.ppf(0.975, len(saved_s) - 1)
half_width_s = t * saved_s.std() / np.sqrt(len(saved_s))

estimate = ours.difference("even_with_margin", "robust")
assert np.isclose(estimate.mean, saved_s.mean())
assert days == 1 or np.isclose(estimate.high - estimate.mean, half_width_s)
pd.Series({"saved (s)": saved_s.mean(), "give or take": half_width_s}).round(2)

# %% [markdown]
# The study prefers *robust* only if this saving is clearly above zero, and at least a second: less does not pay for an
# irregular timetable. That must hold net of the scenario's riders elsewhere, too. The interval covers the luck of sampling alone. It does not cover a wrong guess at the delays.
#
# Here is the same comparison for other pairs: one timetable less another, so that below zero is better.

# %%
urtlib.show(stressed.differences, rows=5, download="differences")

# %% [markdown]
# The preferred timetable must then pass against today's. It may not be clearly worse in waiting or in overflow, have a new conflict, or take trains out of an hour.
# If it fails, today's timetable takes its place as the *advised* one. This is the advised timetable on the scheduled day. It is a study, and
# [a later chapter](answer.ipynb) gives the timetable to run.

# %%
urtlib.show(stressed.trains, rows=4, download="stress-timetable")

# %% [markdown]
# ## When must the gates be staffed?
#
# A platform that would overflow has to be protected: staff hold people at the gates until a train has left. The number held is
# the crowd less the platform's capacity, and it is largest just before a departure. On our one sampled day:

# %%
held = (happened.trains.waiting - line.platform_capacity).clip(lower=0)
assert np.isclose(held.max(), max(happened.peak_platform - line.platform_capacity, 0))
pd.Series({"most held outside": held.max(), "trains": (held > 0).sum()}).round()

# %% [markdown]
# The library finds that number for every hour of every day. A **bad day** is the 95th percentile: one day in twenty is worse. Each
# bar shows that hour's own bad day under the advised timetable. Over it stands the share of days on which anyone is held in that hour.

# %% alt="People held outside the platform on a bad day, hour by hour, with the chance of overflow in each hour."
risk = ours.risk()
assert np.isclose(risk.chance_overflow, ours.days[ours.advised].chance_overflow.mean())
risk.plot()
plt.show()

# %%
urtlib.show(stressed.risk_by_hour, risk.summary, rows=4, download="risk-by-hour")

# %% [markdown]
# The other remedy is more trains. Here they are spaced evenly, at the longest dwell, from the plan's number up to all that the
# shortest headway allows. Where a crowd comes faster than any train can, some risk stays.

# %% alt="The chance of overflow, and the people held outside on a bad day, against the number of trains."
by_trains = ours.risk_by_trains
upper, lower = urtlib.canvas(focus.day, rows=2)
upper.plot(by_trains.trains, 100 * by_trains.chance_overflow, marker="o")
upper.set(ylabel="Days overfull (%)", ylim=(-5, 105))
lower.plot(by_trains.trains, by_trains.held_outside, marker="o")
lower.set(xlabel="Trains in the day", ylabel="Held on a bad day")
plt.show()

# %% [markdown]
# ## Learning from observed days
#
# Sampled days treat all trains alike. Real trains have habits: one is nearly always punctual, and another nearly always late. A
# **history** lists each train's scheduled and actual time, day by day, and so shows those habits.
#
# We use the scenario's `history`. If it has none, we make up twenty **synthetic** days, on which each train has a habit and
# some luck. Those show the method, and are no evidence: for that, see [Does it hold on real days?](real-days.md)

# %%
recorded = focus.day
if recorded.history is None:
    usual_s = mainline.mean_delay_s if hub.per_train else 0
    habits_s = rng.exponential(usual_s, size)
    made_up = []
    for date in pd.bdate_range("2025-03-03", periods=20):
        late_s = habits_s + rng.normal(0, usual_s / 2, size)
        made_up.append(pd.DataFrame({"date": date, "time_s": due_s, "delay_s": late_s}))
    recorded = recorded.with_history(pd.concat(made_up), synthetic=True)

# %% [markdown]
# The earlier half of the dates is for learning, and the later half for judging. Learning can only pay if habits last. Each dot is
# a train, with its median delay in both halves: the nearer the dots lie to the diagonal, the more there is to learn.

# %% alt="Each train's median delay on the later days against that on the earlier days, with the diagonal."
history = recorded.history
dates = sorted(history.date.unique())
learned, judged = dates[: len(dates) // 2], dates[len(dates) // 2 :]
earlier = history[history.date.isin(learned)].groupby("time_s").delay_s.median() / 60
later = history[history.date.isin(judged)].groupby("time_s").delay_s.median() / 60

ax = urtlib.canvas(recorded)
ax.plot(earlier, later.reindex(earlier.index), "o", markersize=3)
ax.axline((0, 0), slope=1, color="black", linewidth=1)
ax.set(xlabel="Delay on the earlier days (min)", ylabel="On the later days (min)")
plt.show()

# %% [markdown]
# With a history, *robust* is timed for the crowds as they came on the earlier days. Then every timetable is run on each later day,
# whole and as it happened. Compare what each promises on schedule with what those days give.

# %%
replayed = stressed
if recorded is not focus.day:
    replayed = urtlib.stress(recorded, trains="enough", seed=seed)
used = replayed.to_dict()["dates"]
assert set(used["learned"]) <= set(learned) and set(used["judged"]) <= set(judged)

waits = [
    "timetable",
    "promised_wait_s",
    "mean_wait_s",
    "mean_wait_s_low",
    "mean_wait_s_high",
]
theirs = replayed.service(line.name)
urtlib.show(theirs.table[waits], " ".join(theirs.notes))

# %% [markdown]
# ## How late is too late?
#
# The later trains run, the less their schedule says about when a crowd will come, and the less timing can save. We repeat the
# comparison on sampled days, for several mean delays. Here every timetable has a margin in its dwells, so only timing differs. *Best* keeps the
# times that it fitted to the schedule, and *robust* is planned again for each delay.

# %% alt="The mean wait that timing saves on an even headway, against the mean delay, for the best and the robust timetable."
gains = ours.gain_by_delay([0, 60, 180, 600, 1200])

ax = urtlib.canvas(focus.day)
for name, marker in ("best", "o"), ("robust", "D"):
    rows = gains[gains.timetable == name]
    minutes = rows.mean_delay_s / 60
    ax.plot(minutes, rows.gain_s, marker=marker, label=name)
    ax.fill_between(minutes, rows.gain_s_low, rows.gain_s_high, alpha=0.2)
ax.axhline(0, color="black", linewidth=1)
ax.set(xlabel="Mean delay of mainline trains (min)", ylabel="Mean wait saved (s)")
ax.legend()
plt.show()

# %% [markdown]
# Below zero, an even headway is the better choice. On a crowded platform, *robust* can beat *best* even when trains are punctual:
# there *best* accepts longer waits in order to keep the scheduled crowds just within the platform's capacity.
#
# ## Which guesses matter?
#
# We keep the advised timetable, and make one input at a time 20% lower or higher than we assumed. The table gives the change
# in the mean wait, in seconds. The input at the top is the one to measure first.

# %%
ours.swings(by=0.2).set_index("input").map("{:+z.1f}".format)

# %% [markdown]
# Last, traffic grows. By how much can the transfers grow before some train of the advised timetable leaves someone behind, on
# the scheduled day? A figure below zero means that one already does.

# %%
urtlib.show(ours.headroom())

# %% [markdown]
# ## What we learned
#
# A timetable should be judged on days that it was not fitted to. Two things protect it: a margin in the dwells, and timing that
# allows for delays. Neither can stop late trains from arriving together, so look at when the platform overflows, as
# well as at the wait. Sampled days are only as true as the sizes that we gave to chance: where you can, give a history.
#
# ## Exercise
#
# Go back to our one sampled day. Give every train the longest dwell allowed. What happens to the mean wait?

# %% tags=["solution"]
with_margin = urtlib.replay(late_day, **timetable, dwell_s=line.dwell_range_s[1])
mean_waits_s = {
    "as promised": promised.mean_wait_s,
    "on the sampled day": happened.mean_wait_s,
    "on that day, with the longest dwells": with_margin.mean_wait_s,
}
pd.Series(mean_waits_s).round(1)

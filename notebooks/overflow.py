# %% [markdown]
# # When does the platform overflow?
#
# A long wait is a nuisance, but a platform that is too full is a danger. Staff must then hold people at the gates. How often will that happen, and to how many?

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
# ## One late train is enough
#
# Our made-up morning's platform holds 1,000 people. Suppose that the operator can run 40 trains in place of 25, and fits them to the schedule. We make just one mainline train four minutes late.

# %%
morning = urtlib.load("busy-morning")
capacity = morning.services[0].platform_capacity
stressed = urtplan.stress(morning, start="07:00", end="09:30", trains=40, seed=seed)
(study,) = stressed.services
fitted = study.timetables["best"]

arrivals = morning.arrivals.copy()
arrivals.loc[arrivals.train == "IC 15", ["time_s", "end_s"]] += 240
timetable = {"departures": fitted.departures_s, "dwell_s": fitted.dwells_s}
happened = urtplan.replay(morning.with_arrivals(arrivals), **timetable, start="07:00")

# %% alt="People on the platform on schedule and with one train late. With the late train, one peak rises above the platform's capacity." caption="On schedule, the crowd stays well under the dashed capacity. One late train puts its passengers on top of the next train's, and the platform overflows."
upper, lower = urtlib.canvas(morning, rows=2)
happened.plot(lower).set(title="One train is late")
fitted.plot(upper).set(title="On schedule", xlabel="", ylim=lower.get_ylim())
upper.get_legend().remove()
plt.show()

# %% [markdown]
# The number to hold outside is the crowd less the platform's capacity. It is largest just before a train leaves.

# %%
largest_crowd = happened.trains.waiting.max()
assert np.isclose(largest_crowd, happened.peak_platform)
found = {"Largest crowd": largest_crowd, "Held outside": largest_crowd - capacity}
urtlib.show(pd.Series(found).round())

# %% [markdown]
# Staff would have to hold 410 people at the gates, although the schedule promised no crowding.
#
# ## How often, and how many?
#
# The library has found that number on each of 1,000 sampled days. We count the days on which anyone is held
# outside, and the people held on a **bad day**. Only one day in twenty is worse than a bad day.

# %%
risks = pd.DataFrame(columns=["chance_overflow", "held_outside"], dtype=float)
for name in "even_with_margin", "best", "robust":
    held = study.held[name].max(axis=1)  # the most at any time, on each day
    on_a_bad_day = np.sort(held)[round(0.95 * len(held)) - 1]
    risks.loc[name] = (held > 0).mean(), np.ceil(on_a_bad_day)

    risk = study.risk(name)
    assert list(risks.loc[name]) == [risk.chance_overflow, risk.held_outside]
urtlib.show(risks.rename_axis("timetable"), "With 40 trains, on sampled days.")

# %% [markdown]
# With the same 40 trains, the platform overflows on three days in four if they are evenly spaced, and on one day in four if they are fitted to late trains.
#
# ## More trains
#
# The other remedy is more trains. Here we space them evenly, at the longest dwell.

# %% alt="The share of days with an overflow against the number of evenly spaced trains, with one point for 40 trains fitted to late trains." caption="Each added train lowers the risk, but none removes it. Evenly spaced trains need to number about 60 to be as safe as 40 that are fitted to late trains."
by_trains = study.risk_by_trains

ax = urtlib.canvas(morning)
ax.plot(by_trains.trains, 100 * by_trains.chance_overflow, "o-", label="Evenly spaced")
ax.plot(40, 100 * risks.chance_overflow.robust, "D", label="Fitted to late trains")
ax.set(
    xlabel="Trains in the morning", ylabel="Days with an overflow (%)", ylim=(0, 100)
)
ax.legend()
plt.show()

# %% [markdown]
# Some risk always stays, because late trains sometimes arrive together.

# %% [markdown] tags=["hub"]
# ## The scenario's own hub
#
# We do the same for the scenario's whole day, under the timetable that did best in the last chapter.

# %% tags=["hub"] alt="People held outside the platform on a bad day, hour by hour, with the chance of overflow in each hour." caption="The people to hold outside the most crowded platform on a bad day. Above each bar stands the share of days on which that hour overflows."
day = urtlib.focus(scenario, by_train=True).day
own = urtplan.stress(day, trains="enough", seed=seed)
worst = max(own.services, key=lambda service: service.risk().held_outside)
worst.risk().plot()
plt.show()

# %% tags=["hub"]
urtlib.show(own.risk_by_hour, worst.warning, rows=4, download="risk-by-hour")

# %% tags=["hub"]
caption = "How far the transfers can grow before a train leaves someone behind."
urtlib.show(worst.headroom(), caption)

# %% [markdown]
# ## What we learned
#
# A timetable can be safe on schedule and still overflow on most days. Trains that are placed at the bursts lower that chance far more cheaply than trains that are spread evenly. No timetable brings it to zero, so the gates need a plan too.
#
# ## Exercise
#
# The operator can staff the gates for one hour. Which hour should that be?

# %% tags=["solution"]
urtlib.show(study.risk("robust").hours, "Under the timetable fitted to late trains.")

# %% [markdown] tags=["solution"]
# Nearly all the risk is in the hour from 08:00, which has the seven large trains. An hour's figure for a bad day is [the most that it holds on any day short of a bad one](methods.md#held-at-the-gates),
# so that figure can be above zero in an hour that seldom overflows.

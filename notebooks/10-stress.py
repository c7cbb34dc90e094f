# %% [markdown]
# # Does the plan survive late trains and wrong guesses?
#
# A timetable fitted to the schedule may do worse than an even one when the schedule slips, and many of its inputs are
# estimates. We try it on days that do not go to plan.

# %% tags=["parameters"]
scenario = ""  # a scenario file; empty for the bundled case
seed = 0
days = 1000

# %%
import pandas as pd

import urtlib
from urtlib.book import answer, page
from urtlib.book.case import Case
from urtlib.book.page import say, text
from urtlib.core.words import number
from urtlib.figures import trainwise
from urtlib.trainwise import sensitivity
from urtlib.trainwise.stress import ADVICE, uncertainty

case = Case(scenario)
hub, label = case.by_train, case.synthetic_trains

# %% [markdown]
# ## Sampled days
#
# On a sampled day each mainline train is late by a random time and carries a random load, and the day has its own
# transfer share ([the distributions](methods.md#sampled-days)). Every timetable faces the same days. So to compare two,
# we take their difference $d$ day by day, and give its mean over $n$ days with a 95% interval, close to
#
# $$
# \bar d \pm 1.96\, \mathrm{sd}(d) / \sqrt{n}.
# $$
#
# Two timetables join those of the last chapter. **Robust** is planned for the uncertainty, on other days than those
# that judge it, and has a **margin** in its dwells. **Even with margin** is *even* with the same kind of dwells: what
# *robust* gains on it is due to timing alone.

# %% tags=["teach"]
stressed = urtlib.stress(hub, trains="enough", days=days, seed=seed)

# %%
line = stressed.services[case.which]
planned, advised = line.planned, line.timetables[line.advised]
say(text(uncertainty(hub)))
page.figure(
    trainwise.spread(line),
    f"Mean wait on {days:,} sampled days{label}. The mark is the mean, and the line spans nine days in ten.",
)

# %%
page.table(stressed.table, f"Means over the sampled days{label}, with 95% intervals.", download="stress")
pairs = stressed.differences.query("service == @line.name")
page.table(pairs, f"Differences on {line.name}, paired day by day. Below zero is better.")
page.table(stressed.differences, "The table of differences for every service", download="differences", most=0)
page.table(answer.advised_trains(stressed), "The advised timetable", download="timetable", most=0)

# %% [markdown]
# ## How late is too late?
#
# The later trains run, the less their schedule says about when a crowd will come. To see timing alone, we give
# every timetable here a margin in its dwells. *Robust* can beat *best* even with punctual trains: loads still vary, and
# *best* accepts longer waits to stay just within the platform's capacity.

# %%
if hub.per_train:
    gains = sensitivity.gain_by_delay(hub, planned, [0, 60, 180, 600, 1200], seed)
    for name, rows in gains.groupby("timetable"):
        gone = rows.mean_delay_s[rows.gain_s_low <= 0] / 60
        say(
            f"With punctual trains, the timing of *{name}* saves {number(rows.gain_s.iloc[0], 1)} s on an even headway.",
            f"At a mean delay of {gone.iloc[0]:g} min it shows no clear gain."
            if len(gone)
            else f"It still saves {number(rows.gain_s.iloc[-1], 1)} s at a mean delay of {rows.mean_delay_s.iloc[-1] / 60:g} min.",
        )
    page.figure(
        trainwise.gain_by_delay(gains),
        f"What timing saves on {line.name}{label}, with 95% bands. All three have a margin in their dwells, and robust is planned anew for each delay.",
    )
else:
    say("These counts are by period, so there are no trains to delay.")

# %% [markdown]
# ## Which guesses matter?
#
# We keep the advised timetable, and make one input wrong at a time.

# %%
by = 0.2
swings = sensitivity.swings(hub, planned, advised, by, seed)
page.figure(
    trainwise.swings(swings, by),
    f"The change in mean wait on {line.name} when one input is {by:.0%} off{label}. The input at the top is the one to measure first.",
)

# %%
rows = [
    {"service": s.name, "dwells": words, "growth": sensitivity.headroom(hub, s.planned, plan.departures_s, dwells)}
    for s in stressed.services
    for plan in [s.timetables[s.advised]]
    for words, dwells in (("as advised", plan.dwells_s), ("longest allowed", None))
]
page.table(
    pd.DataFrame(rows),
    "How much transfers can grow before a train of the advised timetable leaves someone behind on the scheduled day. Below zero, one already does.",
)

# %% [markdown]
# ## What we learned

# %%
page.bullets(
    f"""On {text(s.name)}{label}, **{ADVICE[s.advised]}**.
    {f"Timing saves {number(s.difference('even_with_margin', 'robust').mean, 1)} s on an even headway" if s.timing_pays else "Timing gains nothing worth having on an even headway"},
    and the margin in the dwells saves {number(s.difference("even", "even_with_margin").mean, 1)} s. Under the advised
    timetable the platform overflows on {s.estimate(s.advised, "chance_overflow").mean:.0%} of days."""
    for s in stressed.services
)

# %%
page.bullets(text(caveat) for caveat in stressed.caveats if caveat not in stressed.planning.caveats)

# %% [markdown]
# ## Exercise
#
# Timing cannot stop late trains from arriving together. Does running half as many trains again make the platform safe?

# %% tags=["solution"]
more = sensitivity.with_more_trains(hub, planned, 1.5, seed)
say(
    f"""With {len(more.timetables["robust"].departures_s)} trains on {text(line.name)}, *robust* has a mean wait of
    {number(more.estimate("robust").mean)} s, and overflows on {more.estimate("robust", "chance_overflow").mean:.0%} of days. With
    {len(planned.best.departures_s)} it overflowed on {line.estimate("robust", "chance_overflow").mean:.0%}."""
)

# %% [markdown]
# # What if trains leave when the crowd arrives?
#
# So far passengers have trickled in evenly. Real ones come in trainloads, so the same metro trains can serve them
# better by leaving just after each crowd reaches the platform. This chapter goes beyond the paper, and gives each train
# its own time and dwell.

# %% tags=["parameters"]
scenario = ""  # a scenario file; empty for the bundled case

# %%
import urtlib
from urtlib.book import page
from urtlib.book.case import Case
from urtlib.book.page import say, text
from urtlib.core.clock import clock, span
from urtlib.core.words import number
from urtlib.figures import trainwise
from urtlib.trainwise.planning import LEFT_OUT, stacked

case = Case(scenario)
hub, zoom, options, label = case.by_train, case.zoom, case.by_train.scenario.arrivals, case.synthetic_trains

# %% tags=["paper"]
if case.is_paper:
    say(
        f"""The paper publishes no list of trains, so **this chapter and the next use a synthetic day** of
        {len(hub.arrivals)} trains. It keeps Table 7's hourly totals and Table 6's trains, and the rest is generated. The
        evening's plan is assumed to run all day. The results show the method; they are not findings about Shanghai."""
    )

# %% [markdown]
# ## Two curves
#
# Let $A(s)$ count everyone who has reached the platform by time $s$. Train $j$ leaves at $s_j$ with $c_j$ usable
# places, and takes whoever it can, first come first served. So the number who have boarded is
#
# $$
# B_j = \min\{A(s_j),\; B_{j-1} + c_j\},
# $$
#
# and all the waiting is the area between $A$ and $B$. We compare three timetables:
#
# - **current** is today's, as it stands.
# - **even** spaces its trains evenly. It is the fair baseline, with as many trains as *best*.
# - **best** leaves as few people as possible at the end, then keeps the platform within its capacity if that can be
#   done, and then has the least waiting. [The search](methods.md#the-timetable-search) is exact on its grid of times.
#
# In *even* and *best*, each dwell is the shortest that boards that train's passengers. Both run today's number of
# trains, with more only if it takes more to carry everyone within the platform's capacity.

# %% tags=["teach"]
planning = urtlib.plan(hub, trains="enough")

# %%
planned = planning.services[case.which]
say(
    f"Each trainload reaches the platform over {number(options.walk_spread_s)} s, centred {number(options.walk_s)} s after its train."
    if hub.per_train
    else "These counts are by period and are spread evenly, so there are no crowds to time trains for. A list of trains would show more.",
    f"On {text(planned.name)}, the plan covers {span(*planned.window)} with {len(planned.best.departures_s)} trains,",
    f"against {len(planned.current.departures_s)} today.",
)
page.figure(
    trainwise.cumulative(planned, zoom),
    f"The busiest hour on {planned.name}{label}. Each step is a train, and the grey area is waiting.",
)

# %%
page.figure(
    trainwise.connections(planned, hub.arrivals, options.walk_s, zoom),
    f"Mainline arrivals, moved on by the walk, over metro departures in the same hour{label}.",
)

# %% [markdown]
# ## The whole day

# %%
page.figure(trainwise.platform(planned), f"The platform of {planned.name}{label}. The top panel has its own scale.")

# %%
page.table(
    planning.table,
    f"The three timetables{label}. Left behind counts those still waiting at the end.",
    download="indicators",
)
page.bullets(map(text, planning.caveats))
page.table(
    stacked({(s.name, "best"): s.best for s in planning.services}),
    f"The best timetable{label}",
    download="best-on-schedule",
    most=0,
)

# %% [markdown]
# ## The planner's choice
#
# How many trains to run is a matter of money, and the model cannot settle it. It can show what each one buys.

# %%
fewest = planned.fewest_trains
say(
    f"On {text(planned.name)},",
    f"**{fewest['first_train']} trains** are the fewest in the headway range that can let everyone board their first train, within the platform's capacity."
    if fewest["first_train"]
    else "no number of trains in range lets everyone board their first train within the platform's capacity.",
    f"Merely clearing the platform by the end takes {fewest['clear']}."
    if fewest["clear"]
    else "None clears the platform by the end.",
)
curve = planned.tradeoff()
page.figure(trainwise.tradeoff(planned, curve), f"Mean wait against the number of trains{label}.")
page.table(curve, "That curve", download="tradeoff", most=0)

# %% [markdown]
# ## What we learned

# %%
gains, on_even = planned.gains_s, planned.even.mean_wait_s - planned.best.mean_wait_s
say(
    f"""On {text(planned.name)}{label}, the mean wait goes from {number(planned.current.mean_wait_s)} s today to
    {number(planned.best.mean_wait_s)} s. Of the saving, **{number(gains["dwell"])} s comes from dwell**,
    **{number(gains["trains"])} s from the number of trains** and **{number(gains["timing"])} s from timing**.""",
    f"Against *even* with the same trains, the saving is {number(on_even)} s."
    * (round(on_even) != round(gains["timing"])),
    LEFT_OUT,
    "Uneven headways also cost riders elsewhere on the line.",
    "That cost is counted here."
    if planned.best.riders_wait_h
    else "That is not counted here; `line_riders_per_hour` puts a price on it.",
)

# %% [markdown]
# ## Exercise
#
# Suppose that trains could leave only on whole minutes. How much longer would passengers wait in the busiest hour?

# %% tags=["solution"]
window = {"start": clock(zoom.start_s), "end": clock(zoom.end_s)}
try:
    coarse = urtlib.plan(hub, **window, trains="enough", step=60).services[case.which].best
    fine = urtlib.plan(hub, **window, trains=len(coarse.departures_s)).services[case.which].best
    say(
        f"""With {len(coarse.departures_s)} trains, the mean wait is {coarse.mean_wait_s:.1f} s on whole minutes and
        {fine.mean_wait_s:.1f} s on a 10 s grid."""
    )
except urtlib.InputError as error:
    say("It cannot be done.", text(str(error)))

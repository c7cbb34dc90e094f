# %% [markdown]
# # Clearing the hub
#
# **When mainline trains unload at a hub, which metro timetable carries those passengers away?**

# %% tags=["parameters"]
scenario = ""  # a scenario file; empty for the bundled case
seed = 0

# %%
import urtlib
from urtlib.book import answer, page
from urtlib.book.case import Case
from urtlib.book.page import say, text
from urtlib.core.words import number
from urtlib.figures import demand
from urtlib.hourly.model import better_plans
from urtlib.paper import published
from urtlib.trainwise.planning import LEFT_OUT
from urtlib.trainwise.stress import ADVICE, stress, uncertainty

case = Case(scenario)
stressed = None if case.obstacle else stress(case.by_train, case.planning, days=1000, seed=seed)

# %% [markdown] tags=["paper"]
# A long-distance train sets down hundreds of people at once, and many of them walk straight to the metro. If a few
# such trains come in together, the metro cannot take everyone, and the crowd on its platform grows. The operator has
# two levers: the **headway** between trains, and the **dwell** that each spends at the platform.
#
# ```{image} _static/hub.svg
# :alt: Mainline trains unload; a share of their passengers walk to a metro platform, join others there, and leave on metro trains.
# :class: urt-diagram
# ```
#
# Zhou, Song, Xu and Ji [(2020)](bibliography.md) proposed a way to set both, and tried it at Shanghai Hongqiao. This book
# rebuilds their method from the published inputs, checks each number, and goes on to plan train by train. Every
# result is computed when the book is built, and you can [build it for your own hub](own-hub.md).
#
# ## What we found

# %% tags=["paper"]
if case.is_paper:
    ledger, choice, line = urtlib.verify(), case.choice, stressed.services[0]
    theirs, planned = published.plans(case.period)["optimal"], line.planned
    page.bullets(
        [
            f"""**The diagnosis holds.** The paper's own counts show the metro falling short in
            {page.periods(case.matching.short)}, as it says ([matching](03-matching.ipynb)).""",
            f"""**Its plan helps, but is not the optimum.** The paper advises {page.runs(theirs)}. Under our reading of its
            objective, {better_plans(case.period, theirs):,} plans are better, and the optimum runs {page.runs(choice.best)}
            ([chapter 7](07-optimum.ipynb)). No other reading that we tried makes its plan the optimum either.""",
            f"""**The objective is the weak point.** It charges for spare places but not for trains, so it asks for {choice.best.trains} an
            hour, where {choice.fewest_trains[line.name]} carry everyone within the platform's limit.""",
            f"""**Timing is worth something.** On a synthetic day of trains, fitting the same
            {len(planned.best.departures_s)} departures to the crowds cuts the mean wait from
            {planned.even.mean_wait_s:.0f} s to {planned.best.mean_wait_s:.0f} s, and the worst crowd on the platform
            from {number(planned.even.peak_platform)} to {number(planned.best.peak_platform)}
            ([train by train](09-trains.ipynb)).""",
            f"""**A perfect fit is brittle.** With assumed delays and swings in load, that timetable's mean wait rises
            to {line.estimate("best").mean:.0f} s, mostly because its dwells have no slack. One planned with margins
            holds it at
            {line.estimate("robust").mean:.0f} s, though its platform still overflows on
            {line.estimate("robust", "chance_overflow").mean:.0%} of days ([late trains](10-stress.ipynb)).""",
        ]
    )

# %% [markdown] tags=["paper"]
# ## The replication score

# %% tags=["paper"]
if case.is_paper:
    score = ledger.score
    say(
        f"""The paper derives {len(ledger.claims)} numbers. We **reproduce {score["reproduced"]}** to the printed
        digit, match {score["calibrated"]} only by calibration, and get a **different value for {score["differs"]}**.
        The other {score["not checkable"]} rest on data that are not published. [The ledger](08-ledger.ipynb) gives each
        with its reason."""
    )

# %% [markdown] tags=["paper"]
# ## Where to start
#
# - **To learn the method**, read chapters 1 to 4, then move the sliders of [the explorer](11-explorer.ipynb).
# - **To judge the paper**, read chapters 5 to 8.
# - **To plan a hub**, follow [Your own hub](own-hub.md), and read chapters 9 and 10 while your book builds.

# %% tags=["hub"]
if not case.is_paper:
    short, days, target = case.matching.short, len(case.hub.dates), case.matching.target
    closed, date = short[short.capacity == 0], case.period.date
    say(
        f"This book answers that for **{text(case.hub.scenario.name)}**"
        + (f" on {date}" if date else "")
        + (f", the worst of its {days:,} days." if days > 1 else "."),
        "The arrivals are **synthetic**." * case.hub.scenario.arrivals.synthetic,
    )

# %% [markdown] tags=["hub"]
# ## Which periods fall short

# %% tags=["hub"]
if not case.is_paper:
    say(
        f"Demand takes more than {target:.0%} of the metro's capacity in **{page.periods(short)}**."
        if len(short)
        else f"**No period falls short**: demand never takes more than {target:.0%} of the metro's capacity.",
        f"In {page.periods(closed)} there is no capacity at all." * (0 < len(closed) < len(short)),
        "In that time there is no capacity at all; no other period falls short." * (0 < len(closed) == len(short)),
    )
    page.figure(demand.degrees(case.matching.periods, target), "Transfer demand over metro capacity, by period.")

# %% [markdown] tags=["hub"]
# ## What to run

# %% tags=["hub"]
if not case.is_paper:
    if case.obstacle:
        say("This day cannot be planned train by train.", text(case.obstacle))
    elif case.hub.per_train:
        page.bullets(f"On {text(s.name)}, **{ADVICE[s.advised]}**: {answer.rhythm(s)}." for s in stressed.services)
        say(
            "A *robust* timetable times each train to meet the crowds, allowing for late trains and heavy loads."
            * any(s.advised == "robust" for s in stressed.services)
        )
        page.table(answer.by_service(stressed), f"Today → advised, over {stressed.days:,} sampled days.")
        risky = [text(s.name) for s in stressed.services if s.estimate(s.advised, "chance_overflow").mean > 0.05]
        say(
            f"**The platform of {page.listed(risky)} is still at risk of overflowing.**" if risky else "",
            "The departures are in `timetable.csv` under [Downloads](downloads.md), and",
            "[the stress test](10-stress.ipynb) gives the evidence.",
            "The first and last trains stay where they are today, and the file lists those after the first."
            * bool(case.hub.departures),
        )
        page.bullets(map(text, stressed.caveats))
    if len(short):
        say(
            "No timetable above opens the metro for longer. To serve the periods without capacity, run these:"
            if len(closed) == len(short) and case.hub.departures and case.hub.per_train and stressed
            else "To change only the periods that fall short, run these headways and dwells in them:"
        )
        page.table(answer.by_period(case.optimisation), "Today → advised, with passengers spread evenly.")
        stuck = [choice for choice in case.optimisation.periods if not choice.best.feasible]
        if stuck:
            say(
                "**Where no plan is feasible**, the table gives the nearest. In the first such period,",
                f"{text(page.listed(stuck[0].best.limits))}.",
            )
    elif case.obstacle or not case.hub.per_train:
        say("Nothing needs adjusting: **keep today's timetable**.")

# %% [markdown] tags=["hub"]
# ## What this rests on

# %% tags=["hub"]
if not case.is_paper:
    if case.hub.assumed:
        page.table(answer.assumptions(case.hub), "Values that are assumed, not measured. Check these first.")
    page.bullets(map(text, [*case.hub.notes, uncertainty(case.hub), LEFT_OUT]))

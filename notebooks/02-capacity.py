# %% [markdown]
# # How many can one train take?
#
# Seldom the number on its data sheet. A metro train arrives partly full, its doors pass only so many people a second,
# and the operator keeps some room for the stations still to come.

# %% tags=["parameters"]
scenario = ""  # a scenario file; empty for the bundled case

# %%
import pandas as pd

from urtlib.book import page
from urtlib.book.case import Case
from urtlib.book.page import say, text
from urtlib.core.capacity import dwell_to_board, limited_by, places, room, through_doors
from urtlib.core.words import number
from urtlib.figures import demand

case = Case(scenario)
service = case.service

# %% tags=["paper"]
if case.is_paper:
    say("The paper studies one line in one direction: *Line 2 up*, which runs from the hub into the city.")

# %% [markdown]
# ## Room or doors
#
# A train rated for $C$ passengers arrives filled to a **load factor** $\alpha$, may be filled to $\alpha_{\max}$,
# and lets $D$ people off. That sets its **room**. It has $L$ doors that each pass $\omega$ people a second, for its
# **dwell** $t$ less the time $\tau$ that they take to open and close. The tighter limit decides how many can board
# (the paper's Eq. 1 and 2):
#
# $$
# N = \min\{\,\underbrace{C(\alpha_{\max} - \alpha) + D}_{\text{room}},\;
#            \underbrace{L\,\omega\,(t - \tau)}_{\text{doors}}\,\}.
# $$
#
# The paper calls $N$ the *effective evacuation capacity*. At a terminus $\alpha = D = 0$ (Eq. 3).

# %%
page.figure(
    demand.two_limits(service),
    f"The two cases of the paper's Figure 4, for a train of {service.name}. In A a longer dwell adds nothing; in B every second adds places.",
)

# %% [markdown]
# ## Flow control
#
# A hub could fill every train and leave nothing for the rest of the line. **Flow control** holds back a share $\mu$
# of the places, with gates or barriers. What remains are the **usable places**:
#
# $$
# c = N\,(1 - \mu).
# $$

# %%
rows = [
    {"service": s.name, "dwell_s": s.dwell_s, "room": room(s), "through_the_doors": through_doors(s, s.dwell_s)}
    | {"limited_by": limited_by(s, s.dwell_s), "flow_control": f"{s.flow_control:.0%}"}
    | {"usable_places": places(s, s.dwell_s)}
    for s in case.period.services
]
page.table(pd.DataFrame(rows), f"One train at today's dwell, in {case.when}.")

# %%
page.figure(demand.places_by_dwell(service), "Places per train over the dwells allowed.")

# %% [markdown] tags=["paper"]
# The paper's Table 8 gives a stricter flow control than this, but with it Eq. 7 does not yield the capacity in
# Table 7. This book uses the one value that does, and calls the case *as measured*: it follows the
# paper's hourly figures, but the value itself is calibrated, not observed. [The ledger](08-ledger.ipynb)
# sets the case *as printed* beside it.

# %% [markdown]
# ## What we learned

# %%
now, most = places(service, service.dwell_s), places(service, service.dwell_range_s[1])
say(
    f"On {text(service.name)}, a train has {number(now)} usable places today.",
    f"The doors are the limit, and a longer dwell could raise that to {number(most)} without adding a train."
    if most > now
    else "No dwell in range would raise that, so more capacity means more trains or more room on each.",
)

# %% [markdown]
# ## Exercise
#
# What is the shortest dwell in range that gives a train all the places that it can have?

# %% tags=["solution"]
say(
    rf"Solve $L\,\omega\,(t - \tau)(1 - \mu) = c$ for $t$, round up, and stay in range: {dwell_to_board(service, most):.0f} s."
)

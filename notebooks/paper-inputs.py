# %% [markdown] tags=["paper"]
# # What goes into the paper's case?
#
# The paper studies one hour at Hongqiao, from 18:00 to 19:00, and prints its inputs in two tables. They do not quite fit
# with a third table. This appendix shows the inputs, the misfit, and what we do about it.

# %% tags=["parameters"]
scenario = ""  # not used: this page is always about the paper's case

# %% tags=["hide-input"]
import numpy as np
import pandas as pd
import urtlib

# %% [markdown]
# ## The inputs (Tables 8 and 9)
#
# These are the main entries of the two tables.

# %%
both_tables = pd.concat([urtlib.paper_table(8), urtlib.paper_table(9)])
given = both_tables.set_index("key").value
crowd = {
    "Passengers who arrive by mainline train in the hour": given.passengers,
    "Share of them who go on by metro": given.transfer_share,
    "Share of those who take Line 2": given.share,
    "Their walk to the platform (s)": given.walk_s,
    "Passengers from the street, each second": given.other_passengers_per_s,
    "People whom the platform can safely hold": given.platform_capacity,
}
urtlib.show(pd.Series(crowd), "The passengers.")

# %%
trains = {
    "Rated capacity of a train (people)": given.train_capacity,
    "How full it arrives, as a share of that": given.load_on_arrival,
    "How full it may leave": given.max_load_factor,
    "People who get off": given.alighting_per_train,
    "Doors on one side": given.doors,
    "People through one door each second": given.boarding_per_door_per_s,
    "Time to open and close the doors (s)": given.door_time_s,
    "Flow control: share of places kept for later stations": given.flow_control,
}
urtlib.show(pd.Series(trains), "The metro's trains.")

# %%
timetable = {
    "Today's headway (s)": given.headway_s,
    "Shortest headway allowed (s)": given.headway_min_s,
    "Longest headway allowed (s)": given.headway_max_s,
    "Today's dwell (s)": given.dwell_s,
    "Shortest dwell allowed (s)": given.dwell_min_s,
    "Longest dwell allowed (s)": given.dwell_max_s,
}
urtlib.show(pd.Series(timetable), "The metro's timetable.")

# %% [markdown]
# Today's headway of 440 s is itself longer than the 420 s that the paper allows for a new one.
#
# ## The tables do not agree
#
# From those inputs, the paper's equations give the number of people whom the metro can carry away in the hour. Its Table 7
# prints that number too, so the two should be equal. We do the sum of chapters [2](02-capacity.ipynb) and [3](03-matching.ipynb), in which the doors are the limit.

# %%
open_s = given.dwell_s - given.door_time_s
through_doors = given.doors * given.boarding_per_door_per_s * open_s
all_places = through_doors * 3600 / given.headway_s
from_the_inputs = all_places * (1 - given.flow_control)
in_table_7 = urtlib.paper_table(7).set_index("period").capacity["18:00-19:00"]

capacities = {"From Tables 8 and 9": from_the_inputs, "In Table 7": in_table_7}
urtlib.show(pd.Series(capacities).round(), "People carried away in the hour.")

# %% [markdown]
# The inputs give 4,909 people, and Table 7 says 6,660. We cannot keep both, so we work the case in two versions.
#
# - **As printed**, the case takes Tables 8 and 9 at their word.
# - **As calibrated**, the case keeps Table 7, and we change two inputs to agree with that table.
#
# The chapters follow the calibrated version, since the paper's own results start from Table 7. Where the version
# matters to a finding, we give both.
#
# ## Three choices that we fitted

# %%
cases = {"as printed": "hongqiao-printed", "as calibrated": "hongqiao"}
choices = pd.DataFrame(index=["Share who take Line 2", "Flow control"])
for version, example in cases.items():
    (line,) = urtlib.load(example).services
    choices[version] = line.share, line.flow_control

needed_control = 1 - in_table_7 / all_places
assert np.isclose(choices["as calibrated"]["Flow control"], needed_control)
urtlib.show(choices.rename_axis("input"))

# %% [markdown]
# The table shows the two inputs that we fitted. The third choice is a way to read Table 9.
#
# 1. As calibrated, everyone who goes on by metro takes Line 2, which is the plainest way to read Table 7.
# 2. As calibrated, the flow control is 0.457 in place of 0.6. That gives Table 7's capacity exactly.
# 3. In both versions, Table 9's count of the people who get off is for each train. The table does not say so, and a count for the whole
#    hour [would be more plausible](02-capacity.ipynb#the-room-inside). We count it for each train because
#    only that reading gives the fitness that Table 10 prints for the best plan of generation 34.
#
# We chose these values to agree with the paper, and nobody observed them. So a number that we fitted them to match is no
# evidence that the paper is right, and [chapter 8](08-ledger.ipynb) does not count it.
#
# ## Does the paper's plan fit the platform?
#
# The platform holds 1,000 people. The crowd before each train depends on how many of the transfers want Line 2, and our
# calibration sends all of them there. But suppose that Table 7's capacity is that of both metro lines, and that Line 2
# has 70% of that capacity, just as Table 9 gives it 70% of the transfers. A flow control of 0.62, close to the printed one, then fits Table 7 too.

# %%
versions = {
    "As printed": urtlib.paper_score(355, 40, "printed"),
    "As calibrated": urtlib.paper_score(355, 40, "calibrated"),
    "Calibrated to both lines": urtlib.paper_score(
        355, 40, "printed", flow_control="recalibrated"
    ),
}
scored = pd.DataFrame(versions).T.rename_axis("version")
urtlib.show(scored[["fitness", "peak_platform"]], "The paper's plan.")

# %% [markdown]
# Under our calibration the crowd reaches 1,093, which is slightly too many. The other calibration gives the same fitness, with a crowd of
# 781. We cannot tell which is right, so we do not hold the overflow against the paper.

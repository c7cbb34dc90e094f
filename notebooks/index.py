# %% [markdown]
# # Clearing the hub
#
# **When mainline trains unload at a hub, which metro timetable carries those passengers away?**

# %% tags=["parameters", "remove-cell"]
scenario = ""  # a scenario file; empty for the paper's case
seed = 0

# %% tags=["remove-cell"]
import matplotlib.pyplot as plt
import urtlib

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
# works through their method in code that you can read and [run](running.md), checks each of their numbers, and goes on to plan
# train by train. You need not have read the paper. You can also [build the book for your own hub](own-hub.md).
#
# ## What we found
#
# The paper's inputs (Table 8) do not give its own capacity for the peak (Table 7). So we work its case twice: **as printed**, and
# **as calibrated**, with two inputs fitted to that capacity.
#
# - **We reproduce little of its model.** Of the model's 17 claims that can be checked, 4 are reproduced, 4 agree only as calibrated and 9 differ
#   ([the score](#the-replication-score)).
# - **The evening peak does fall short,** in both cases. The paper's table finds 5 of 18 hours short, and its sums are right, but we cannot check
#   that table's capacities ([matching](03-matching.ipynb)).
# - **Its plan helps.** It advises a train every 355 s with a 40 s dwell, which strands nobody in either case. How much waiting it saves
#   depends on how the equations are read, and one reading comes close to the paper's figure ([our readings](paper-readings.ipynb#how-large-is-the-gain)).
# - **But it is not the optimum.** By the paper's own score for a plan, 1,507 plans are better as calibrated, and 1,651 as printed
#   ([chapter 7](07-optimum.ipynb)). No other way that we tried to read its equations makes it the optimum either.
# - **That score is the weak point.** It charges for spare places but not for trains.
#   As calibrated, 11 trains serve everyone, against the optimum's 24. As printed, 8 do, against 22.
# - **Timing is worth something.** On a synthetic day with the calibrated inputs, fitting the same 164 departures to the crowds, in place of spacing them evenly, cuts the mean wait from
#   199 s to 183 s ([train by train](09-trains.ipynb)).
# - **Dwells with no time to spare are brittle.** On days sampled with assumed delays and loads, that timetable's mean wait rises to
#   450 s, and an even one's to 437 s. One planned for such days, with longer dwells, holds it at 187 s, though its platform still overflows on 100% of days
#   ([late trains](10-stress.ipynb)).
# - **On real days, timing gained much less than it promised.** At the one station that we tried, with an assumed metro, a timetable fitted to
#   the schedule lost to an even headway. One learned from past days won by a little ([Does it hold on real days?](real-days.md)).
# - **A gain at the hub can be a loss for the line.** Uneven gaps cost the riders at every other station. Nudging today's trips, with those riders counted,
#   keeps part of the gain and needs no more vehicles ([retiming](retiming.ipynb)).
# - **So change today's timetable as little as possible.** Lengthen dwells first, and add trains only where the platform overflows
#   ([the timetable to run](answer.ipynb)).
#
# ## The replication score
#
# The book computes the paper's numbers again each time it is built. Only the first row below tests its model. The others are sums on its
# own results, and facts about its inputs. *Calibrated* means that we match a number only with an input fitted for the purpose.
# [The ledger](08-ledger.ipynb) gives each claim with its reason.

# %% tags=["paper"]
urtlib.show(urtlib.verify().by_evidence)

# %% [markdown] tags=["paper"]
# ## Where to start
#
# - **To learn the method**, read chapters 1 to 4, then move the sliders of [the explorer](11-explorer.ipynb).
# - **To judge the paper**, read chapters 5 to 8, and [where we leave it](paper-readings.ipynb). There is also
#   [a summary of its setting](paper.md), and [a map](paper-map.md) from each of its parts to this book.
# - **To plan a hub**, follow [Your own hub](own-hub.md), and read chapters 9 to 14 while your book builds.

# %% tags=["hub", "remove-input"]
answer = urtlib.answer(scenario, seed=seed)
answer

# %% [markdown] tags=["hub"]
# ## The crowd through the day
#
# Each line is the crowd just before a train leaves, on the most crowded platform. Any added trains are marked under the axis.

# %% tags=["hub", "remove-input"] alt="The mean crowd before each train through the day, today and as advised, with any added trains marked."
answer.plot_crowd()
plt.show()

# %% [markdown] tags=["hub"]
# ## With fewer trains
#
# If the answer adds more trains than you have, read here what risk a smaller number leaves. Then give that number to `urt answer --extra-trains`.
# [The method](answer.ipynb) has a chapter of its own, and [Downloads](downloads.md) has the departures as `timetable.csv`.

# %% tags=["hub", "remove-input"] alt="The worst hour's chance of overflow, and the people held outside on a bad day, against the trains added."
answer.plot_risk()
plt.show()

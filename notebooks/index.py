# %% [markdown]
# # Clearing the hub

# %% [markdown] tags=["paper"]
# When mainline trains unload at a hub, which metro timetable carries those passengers away?

# %% tags=["parameters", "remove-cell"]
scenario = ""  # a scenario file; empty for the paper's case
seed = 0

# %% tags=["remove-cell"]
import matplotlib.pyplot as plt
import urtlib

# %% tags=["hub", "remove-cell"]
import urtplan

answer = urtplan.answer(scenario, seed=seed)

# %% [markdown] tags=["paper"]
# It is early evening at Shanghai Hongqiao. In 9 minutes, 6 high-speed trains pull in and set down about 3,000 people.
# Many of them head for the metro, whose trains come more than 7 minutes apart. Each train leaves people behind, and the
# crowd on the platform grows.
#
# ```{figure} _static/lines.svg
# :alt: Line 2 runs from East Xujing through Hongqiao Railway Station, and Line 10 starts there. The mainline station is a walk away.
# :class: urt-diagram
#
# Passengers walk from the mainline station to two metro lines. We follow those who take Line 2 into the city, which is
# called its up direction. The sketch is ours.
# ```
#
# The metro's operator can change two things. The **headway** is the time from one train to the next. The **dwell** is the
# time that a train stands at the platform, and a longer dwell lets more people board. Zhou, Song, Xu and Ji
# [(2020)](bibliography.md) proposed a way to choose both, and tried it at Hongqiao. This book teaches their method in code
# that you can run, checks their numbers, and then goes on to plan train by train. You need not have read their paper.
#
# ## What we found
#
# ### The paper's advice helps, but its search missed better choices
#
# The paper advises a train every 355 s with a 40 s dwell, and that does clear the queue. It chose that pair by a
# formula which combines waiting, crowding and unused places. We computed the formula for every pair, with the inputs
# that the paper prints. We found that 118 pairs do better, and still fit at most 10 trains into the hour, as the paper's does. Most have a slightly shorter
# headway, and 32 run no more often than the paper's ([chapter 7](07-optimum.ipynb)).

# %% tags=["paper", "remove-input"] alt="Plans that run no more trains than the paper's, by headway and fitness. A cluster of them lies below the paper's plan." caption="Each dot is a headway with a dwell, and each V is one dwell. Lower is better, so the blue dots beat the paper's advice, which is the cross. The paper calls such a pair a plan, and the value of its formula the fitness."
papers = urtlib.evaluate("hongqiao-printed", period="18:00", headway_s=355, dwell_s=40)
plans = urtlib.every_plan("hongqiao-printed", period="18:00")
rivals = plans[plans.feasible & (plans.trains <= papers.trains)]
better = rivals[rivals.fitness < papers.fitness]

ax = urtlib.canvas()
ax.plot(rivals.headway_s, rivals.fitness, ".", color="lightgrey", label="Worse")
ax.plot(better.headway_s, better.fitness, ".", label="Better")
ax.plot(355, papers.fitness, "kP", markersize=10, label="The paper's plan")
ax.set(xlabel="Headway (s)", ylabel="Fitness (lower is better)", ylim=(0.24, 0.34))
ax.legend(loc="lower right")
plt.show()

# %% [markdown] tags=["paper"]
# The formula here is our reading of the paper's equations, which conflict in places. We
# [tried many other readings](paper-readings.ipynb), and the paper's advice was the best under none of them.
#
# ### Most results of its model do not come out again
#
# We can check 14 independent results of the paper's model, and we reproduce 4. Nearly all its other arithmetic is
# right. We worked from its text alone, without its images, code or raw data, so some of the differences may be our own misreading
# ([chapter 8](08-ledger.ipynb)).
#
# ### Late trains undo a timetable that is too clever
#
# If every mainline train is punctual, metro trains that leave just as each crowd arrives can halve the wait. We replayed such a timetable on
# [real days at Birmingham New Street](real-days.ipynb), with an assumed metro, and it lost to evenly spaced trains. So
# [our own advice](answer.ipynb) starts from the timetable that runs today: first lengthen the dwell, and then add trains only in the hours that have too few places or an overflowing platform.
#
# ## Where to start
#
# | If you want to | Start with |
# |---|---|
# | Learn the method | [The paper in brief](paper.md), and then the chapters in order |
# | Play with the model | [The explorer](11-explorer.ipynb), which has a slider for each choice |
# | Judge the paper | [Its inputs](paper-inputs.ipynb), [where we differ from its equations](paper-departures.md), and chapters [7](07-optimum.ipynb) and [8](08-ledger.ipynb) |
# | Use the method in your own research | [Run the chapters](running.md) on your numbers, see [which inputs matter](sensitivity.ipynb), or [change the method](own-method.ipynb) |
# | Plan a station of your own | [Your own hub](own-hub.md), which takes a list of trains and gives a timetable |
# | Recompute our numbers | [Check that no number has moved](checking.md) |

# %% [markdown] tags=["hub"]
# This report builds on the method of Zhou, Song, Xu and Ji [(2020)](bibliography.md), which compares each period's passengers with the metro's places.
# Where places fall short, the method chooses how often trains come (the headway) and how long they stand (the dwell).

# %% [markdown] tags=["hub", "unless-trains", "if-short-periods"]
# ## The hours that fall short
#
# The matching degree is the number of passengers for each place on the metro. A period falls short if its matching degree is above the target.

# %% tags=["hub", "unless-trains", "if-short-periods", "remove-input"]
columns = ["start_s", "end_s", "passengers", "demand", "capacity", "matching_degree"]
urtlib.show(answer.matching.short[columns], " ".join(answer.hub.labels))

# %% [markdown] tags=["hub", "unless-trains", "if-short-periods"]
# For each of those periods, the paper's Table 11 sets today's plan against the optimum. The fitness sums up a plan in one number, where lower is better. The stranded are those whom the period's last train leaves behind.

# %% tags=["hub", "unless-trains", "if-short-periods", "remove-input"]
urtlib.show(answer.optimisation.comparison, download="short-periods")

# %% [markdown] tags=["hub", "unless-trains", "if-short-periods"]
# The optimum often buys a short wait with many trains. So the advice below adds only as many trains as it takes to carry everyone and meet the target, wherever a plan can do both.

# %% tags=["hub", "remove-input"]
answer

# %% [markdown] tags=["hub"]
# ## If the transfers are fewer or more
#
# Few hubs know well how many people change to the metro. So here is the advice again, with a fifth fewer and a fifth more of them. If the rows differ much, count the transfers before you act.

# %% tags=["hub", "remove-input"]
urtlib.show(answer.by_transfers, " ".join(answer.hub.labels), download="by-transfers")

# %% [markdown] tags=["hub"]
# [The evidence](evidence.ipynb) shows how the advised timetable was chosen and judged. [Chapters 1 to 7](01-demand.ipynb) work through the paper's steps on this hub, with its
# [Table 7](03-matching.ipynb#the-whole-day-table-7), [Table 10](05-genetic.ipynb#the-best-run-table-10) and [Table 11](06-comparison.ipynb#the-plans-in-a-few-numbers-table-11).
#
# ## The crowd through the day

# %% tags=["hub", "remove-input"] alt="The mean crowd before each train through the day, today and as advised, with any added trains marked." caption="Each line is the crowd just before a train leaves, on the most crowded platform. Compare today's line with the advised one."
answer.plot_crowd()
plt.show()

# %% [markdown] tags=["hub", "if-trains", "if-added-trains"]
# ## With fewer trains
#
# If the answer adds more trains than you have, read here what risk a smaller number leaves. Then give that number to
# `urt answer --extra-trains`.

# %% tags=["hub", "if-trains", "if-added-trains", "remove-input"] alt="The worst hour's chance of overflow, and the people held outside on a bad day, against the trains added." caption="The risk that each number of added trains leaves. One day in twenty is worse than the bad day shown."
answer.plot_risk()
plt.show()

# %% [markdown] tags=["hub", "if-assumed"]
# ## Replace the assumed values
#
# The advice is only as good as the assumed values that are listed above. To replace one, open the scenario file and find the value's key. Put in your own value, and delete the word `assumed` from its line.
# If the key is not in the file, add it under `[arrivals]`. Then run `urt book` again. [The page on the scenario](scenario.md) says where to find each value.

# %% [markdown] tags=["hub", "if-trains", "unless-history"]
# ## Add a log of actual arrivals
#
# The days that judged this timetable come from a model of late trains. To judge it on your own days, get [a log of scheduled and actual arrivals](records.md#a-history) that covers at least ten dates.
# Put it beside the scenario file, add `history = "log.csv"` under `[arrivals]`, and run `urt book` again.

# %% [markdown] tags=["hub", "unless-trains"]
# ## Add a log of actual arrivals
#
# Counts by period hide the bursts, in which several mainline trains arrive together. To plan for those, get [a log of each train's scheduled and actual arrival](records.md#a-history) that covers at least ten dates.
# Under `[arrivals]` in the scenario file, put `history = "log.csv"` in place of `file`. If the log has no passenger counts, add `passengers_per_train` too. If the old table gave the metro's capacity, also set each service's `headway_s` to today's headway. Then run `urt book` again.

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
# It is early evening at Shanghai Hongqiao. In 9 minutes, 6 high-speed trains set down about 3,000 people.
# Many head for the metro, whose trains come more than 7 minutes apart and leave people behind.

# %% tags=["paper", "remove-input"] alt="People on the platform through the evening peak. Today the queue climbs all hour, and under the paper's plan each train clears it." caption="The queue for the metro, as the model has it. Each drop is a train. Today the queue grows all hour, and under the paper's plan each train clears it."
today = urtlib.evaluate(period="18:00")
papers = urtlib.evaluate(period="18:00", headway_s=355, dwell_s=40)

ax = urtlib.canvas(clock=True)
for name, plan in ("The paper's plan", papers), ("Today", today):
    trains = plan.services[0].table
    times_s = [18 * 3600, *trains.departure_s.repeat(2)]
    people = [0, *trains[["waiting", "left_behind"]].to_numpy().ravel()]
    (line,) = ax.plot(times_s, people)
    above_its_end = times_s[-1], max(people) + 150
    ax.annotate(name, above_its_end, color=line.get_color(), ha="right", weight="bold")
ax.set(ylabel="People waiting", ylim=(0, 5800))
plt.show()

# %% [markdown] tags=["paper"]
# The operator can change two things. The **headway** is the time from one train to the next. The **dwell** is the
# time that a train stands, and a longer dwell lets more people board. Zhou, Song, Xu and Ji
# [(2020)](bibliography.md) proposed a way to choose both. Their plan for Hongqiao is a train every 355 s with a 40 s dwell. This book teaches their method in code
# that you can run, checks their numbers, and then plans train by train. You need not have read their paper.
#
# ## What we found
#
# ### The paper's formula cannot see what a train costs
#
# The paper ranks plans by a formula that combines waiting, crowding and unused places. As we read that formula, its optimum runs 22 to 24 trains an hour, where the paper's plan runs 10 ([chapter 7](07-optimum.ipynb)).
# With [a price on each train](sensitivity.ipynb#the-cost-of-a-train), which we chose in hindsight, the optimum runs 10 or 11. So the paper's plan is sensible, though its formula does not lead to it.
#
# ### A plan for the average hour has no room for a burst
#
# On Hongqiao's real trains, the paper's plan is far better than today's. But its mean wait is 213 to 251 s, depending on the loads that we assume, where the model promised 177.5 s.
# The optimum misses its promise too ([chapter 9](real-trains.ipynb)).
#
# ### Few of the model's results can be confirmed
#
# We can check 10 independent results of the paper's model, and we reproduce 3. Another agrees with fitted inputs, and 6 differ. Nearly all its other arithmetic is
# right. We had only its text, so some differences may be our misreading ([chapter 8](08-ledger.ipynb)).
#
# ### Timing the metro to the trains gains little
#
# In these trials the metro is assumed. With punctual trains, timing halves the wait on a made-up morning, but [saves 12%](benchmarks.md#the-timetable-search-timetable) on Hongqiao's real timetable, not counting losses at other stations. On
# [real days at Birmingham](real-days.ipynb), a timetable fitted to the schedule lost to even spacing. A timetable learned from earlier days won on 20 of 21 days, and saved each transfer 14 s on average.
# But a passenger who comes at random lost 12 s. So [our advice](answer.ipynb) starts from today's timetable, and lengthens the dwell before it adds or moves a train.
#
# ## Where to start
#
# | If you want to | Start with |
# |---|---|
# | Learn the method | [The paper in brief](paper.md), and then the chapters in order |
# | Play with the model | [The explorer](11-explorer.ipynb), which has a slider for each choice |
# | Judge the paper | [Where we differ from its equations](paper-departures.md), chapters [7](07-optimum.ipynb) and [8](08-ledger.ipynb), and [its inputs](paper-inputs.ipynb) |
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

# %% [markdown]
# # Clearing the hub
#
# When mainline trains unload at a hub, which metro timetable carries those passengers away?

# %% tags=["parameters", "remove-cell"]
scenario = ""  # a scenario file; empty for the paper's case
seed = 0

# %% tags=["hub", "remove-cell"]
import matplotlib.pyplot as plt
import urtplan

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
#
# ```{figure} _static/readme.png
# :alt: Plans that run no more trains than the paper's, by headway and fitness. A cluster of them lies below the paper's plan.
# :class: urt-diagram
# :width: 500px
#
# Each dot is a headway with a dwell, and each V is one dwell. Lower is better, so the blue dots beat the paper's advice, which is the cross.
# The paper calls such a pair a plan, and the value of its formula the fitness.
# ```
#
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

# %% tags=["hub", "remove-input"]
answer = urtplan.answer(scenario, seed=seed)
answer

# %% [markdown] tags=["hub"]
# ## The crowd through the day

# %% tags=["hub", "remove-input"] alt="The mean crowd before each train through the day, today and as advised, with any added trains marked." caption="Each line is the crowd just before a train leaves, on the most crowded platform. Compare today's line with the advised one."
answer.plot_crowd()
plt.show()

# %% [markdown] tags=["hub"]
# ## With fewer trains
#
# If the answer adds more trains than you have, read here what risk a smaller number leaves. Then give that number to
# `urt answer --extra-trains`. [The method](answer.ipynb) has a chapter of its own, and [Downloads](downloads.md) has the
# departures as `timetable.csv`.

# %% tags=["hub", "remove-input"] alt="The worst hour's chance of overflow, and the people held outside on a bad day, against the trains added." caption="If trains are added, the curves show the risk that each number of them leaves. One day in twenty is worse than the bad day shown."
answer.plot_risk()
plt.show()

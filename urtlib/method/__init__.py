"""The paper's method, as pure functions of numbers and NumPy arrays.

Read the modules in this order: `train_capacity`, `matching`, `platform_queue`,
`objective` and `genetic_algorithm`. Equations have the paper's numbers. Give an array
of headways or dwells in place of one number, and all those plans are scored at once.
"""

# ruff: noqa: F401
from .genetic_algorithm import Runs, Settings, breed, chromosome, evolve, gene_bits
from .matching import GRADE_EDGES, GRADES, grade, matching_degree, transfers
from .objective import Weights, fitness, matching_term, queue_terms, trains_term
from .platform_queue import Outcome, arrival_rate, queue_by_train, queue_outcome, trains
from .train_capacity import Numbers, capacity, door_flow, places, room, through_doors

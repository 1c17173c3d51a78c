"""The problem, a plan and its evaluation. The names that most modules need are gathered here."""

from models.core.arrays import Bools, Floats, Ints
from models.core.budget import Budget, Clock
from models.core.plan import Line, Lines, Plan
from models.core.problem import HOURS_TOLERANCE, Problem, Site
from models.core.product import Product

"""The expected information of a life test, and the search for the test that has most of it."""

from censreport.planning.criteria import Criterion
from censreport.planning.guess import Guess
from censreport.planning.outlook import outlook
from censreport.planning.plan import Plan
from censreport.planning.planner import make_plan, make_plans, misjudged
from censreport.planning.request import Request, read_request

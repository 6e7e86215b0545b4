"""What `import censreport` offers: the commands' verbs, and results that print well."""

from censreport.api.describing import Description, describe
from censreport.api.documenting import documented
from censreport.api.planning import Planned, plan
from censreport.api.rerunning import Rerun, rerun
from censreport.api.results import Comparison, Covariance, Fit
from censreport.api.sampling import distribution, draw
from censreport.api.simulating import Simulated, simulate
from censreport.api.verbs import compare, fit, report, verify
from censreport.api.verifying import Verified
from censreport.data import Sample, read
from censreport.errors import InputError
from censreport.families import Distribution
from censreport.keywords import ReadKeywords

documented(ReadKeywords)(read)

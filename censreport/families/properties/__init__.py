"""The properties of any one distribution, found numerically from its formula."""

from censreport.families.properties.member import Member
from censreport.families.properties.ordering import density_ratio, orderings
from censreport.families.properties.value import Value

__all__ = ["Member", "Value", "density_ratio", "orderings"]

"""A fit that R saved: is its estimate the maximum, and are its standard errors right?

`reading` makes a `SavedFit` of the file, before anything is fitted. `examining` sets that beside
our own fit, and turns its numbers into claims.
"""

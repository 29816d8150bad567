"""From a solver's values and the true states to a pairing, and to a pass or a failure.

`assignment` holds the definition of a pass. `judging` gives it what it needs for a `case`: which
states there are (`reference`, `lookups`), which are asked for (`demands`), and what fits what
(`gauging`). `identifying` says which mode is which, for the report.
"""

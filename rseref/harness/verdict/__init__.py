"""From a solver's values and the true states to a pairing, and to a pass or a failure.

`judging` holds the definition of a pass. `reference` and `lookups` say which states there are, and
`case` which of them a value may be. `identifying` says which mode is which, for the report, and
`caveats` what a pass does not vouch for.
"""

"""The formulas, each written once for every arithmetic.

A folder imports only from those before it: waves, static, large_l, resonances, sums, series and
null_field.
"""

"""Find, prove and count the zeros of an analytic function. Nothing here knows optics."""

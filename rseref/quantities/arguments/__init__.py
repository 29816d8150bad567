"""Reading the arguments that several quantities share, and the remarks on them."""

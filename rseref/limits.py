"""The stated limits. docs/limits.md explains them."""

MAX_L = 20_000
MAX_DIGITS = 20_000
MAX_STATES = 200_000
MAX_LAYERS = 500
MAX_PROFILE_DEGREE = 32
MAX_ROWS = 1_000_000

# Powers of ten: 10^-N <= |value| <= 10^N.
MATERIAL_DECADES = 12
WAVE_NUMBER_DECADES = 9
SMALL_DECADES = 300

MAX_NUMBER_LENGTH = 25_000
MAX_EXPONENT = 25_000

# Past these two, a computation ends as undecided.
MAX_BITS = 2**18
DEFAULT_SECONDS = 3600

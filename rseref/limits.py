"""The stated limits. docs/limits.md explains them."""

MAX_L = 20_000
MAX_DIGITS = 20_000
MAX_STATES = 200_000
MAX_LAYERS = 500
MAX_PROFILE_DEGREE = 32
MAX_SWEEP = 20_000
MAX_POINTS = 250_000  # in space, as in a map of 500 by 500
MAX_INTEGRAL_PHASE = 100_000
MAX_GRADED_PHASE = 100_000
MAX_PROVEN_BASIS = 600
MAX_DOUBLE_BASIS = 6000
MAX_CHECKED_BASIS = 200  # states of rse-3d with more than 15 digits
MAX_COUPLED_L = 150  # of rse-3d; past it the harmonics overflow doubles
MAX_SERIES_L = 500  # of a 6 x 6 series, which needs every state of every l
MAX_TAPER = 8  # the exponent of the weights in a 6 x 6 series
MAX_SIZE_PARAMETER = 15_000  # of efficiencies, whose sum goes some way past it
MAX_SUMMED_ORDERS = 1_000_000  # of a sum over l with a proven tail, times the layers
MAX_GRADED_ORDERS = 2000  # of the dyadic of a graded sphere, whose cost grows with their square
MAX_SHAPE_ELONGATION = 3  # of shape-states: the greatest distance of the surface over the least
MAX_SHAPE_M = 100
MAX_SHAPE_DIGITS = 300
MAX_SHAPE_SEARCH_ORDERS = 60  # values of l with which the states are first counted
MAX_SHAPE_ORDERS = 400  # values of l with which their digits settle
MAX_ROWS = 1_000_000
MAX_TABLES = 100_000
MAX_JOBS = 1024
MAX_MATERIAL_ROWS = 100_000
MAX_MATERIAL_COEFFICIENTS = 49
MAX_MATERIAL_BYTES = 2**23
MAX_RECIPE_BYTES = 2**20
MAX_TABLE_BYTES = 2**29

# Powers of ten: 10^-N <= |value| <= 10^N.
MATERIAL_DECADES = 12
WAVE_NUMBER_DECADES = 9
PHASE_DECADES = 12
SMALL_DECADES = 300
RADIUS_DECADES = 30  # in metres

MAX_NUMBER_LENGTH = 25_000
MAX_EXPONENT = 25_000

# Past these two, a computation ends as undecided.
MAX_BITS = 2**18
DEFAULT_SECONDS = 3600

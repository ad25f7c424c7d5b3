"""Sizes far above real use. Past one, an input is refused at once."""

# A large terminal's year is a million boxes, and three or four moves for each.
TABLE_BYTES = 1000 * 2**20
TABLE_ROWS = 5_000_000
TABLE_CELLS = 100_000_000
WORKBOOK_BYTES = 200 * 2**20  # once unpacked
WORKBOOK_CELLS = 30_000_000  # also of an HTML page
WEB_PAGE_BYTES = 100 * 2**20
EDIFACT_SEGMENTS = 5_000_000
YAML_BYTES = 2 * 2**20
YAML_DEPTH = 20
YAML_VALUES = 200_000  # with every alias written out
JUNCTIONS = 1_000
GATES = 100
BAYS = 20_000
SLOTS = 1_000_000
BOXES = 5_000_000  # that arrive in one replication
CRANES = 2_000
TRUCKS = 10_000
REPLICATIONS = 100_000
DAYS = 36_500
FAULTS_SHOWN = 50

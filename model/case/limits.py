"""The largest inputs that are accepted. docs/planners/case-format.md states them."""

MEGABYTE = 1024 * 1024

UPLOAD_BYTES = 50 * MEGABYTE
UNPACKED_BYTES = 200 * MEGABYTE
PROJECT_BYTES = 1024 * MEGABYTE  # unpacked; plans are mostly zeros
TEXT_BYTES = MEGABYTE  # of one line of a table, and of case.toml
TABLE_ROWS = 500_000
TABLE_CELLS = 10_000_000
NAME_LETTERS, NOTE_LETTERS = 255, 32_000  # a workbook's cell holds 32,767
PROFILES = 50
YEARS = 100
TECHNOLOGIES = 200
ZONES = 12  # for one year; a tree is solved in good time in only half as many
SCENARIOS = 50_000
TREE_CELLS = 20_000_000  # scenarios × years × technologies
LARGEST_NUMBER = 1e15
SIMULATED_HOURS = 8736  # the fewest for outages: the 52 weeks of the published test systems
CALENDAR = range(1, 10_000)

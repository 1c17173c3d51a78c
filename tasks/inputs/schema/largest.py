"""The most that is read. Each is far above real use, and docs/inputs.md lists them."""

FILE_BYTES = 200_000_000
UNPACKED_WORKBOOK_BYTES = 400_000_000
ROWS = 5_000_000
COLUMNS = 5_000
CELLS = 25_000_000
PRODUCTS = 20_000
SITES = 200
WEEKS_AHEAD = 520
JARS = 10**9
HOURS = 10**7
MONEY = 10**9

"""Two savings for each Python process that the tests start, and for pytest's own."""

import gc
import sys

# At the usual 700, up to a quarter of the time goes into looking for garbage.
gc.set_threshold(100_000)
# An optional parser of jsonschema's, which takes seconds to import.
sys.modules["rfc3987_syntax"] = None

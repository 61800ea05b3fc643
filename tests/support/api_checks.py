"""Loaded by schemathesis."""

import schemathesis

# The trades API answers 500 for an unknown ref and for a failed operation.
PLANNED = ("REFERENCE_ERROR", "BATCH_EXECUTION_ERROR")


@schemathesis.check
def no_unplanned_5xx(_context, response, _case):
    if response.status_code >= 500:
        error = response.json().get("error")
        assert isinstance(error, dict) and error["code"] in PLANNED, "an unplanned server error"

"""Loaded by schemathesis."""

import json
import os

import schemathesis

# The trades API answers 500 for an unknown ref and for a failed operation.
PLANNED = ("REFERENCE_ERROR", "BATCH_EXECUTION_ERROR")


REAL_VALUES = json.loads(os.environ.get("REAL_VALUES", "{}"))


@schemathesis.hook
def before_call(_context, case, _kwargs):
    """Random ids find nothing, so real ones take their place and the request goes deeper."""
    for part in (case.path_parameters, case.query, case.body):
        _make_real(part)


def _make_real(part):
    if isinstance(part, list):
        for each in part:
            _make_real(each)
    elif isinstance(part, dict):
        for name, value in part.items():
            if name in REAL_VALUES and type(value) is type(REAL_VALUES[name]):
                part[name] = REAL_VALUES[name]
            _make_real(value)


@schemathesis.check
def no_unplanned_5xx(_context, response, _case):
    if response.status_code >= 500:
        error = response.json().get("error")
        assert isinstance(error, dict) and error["code"] in PLANNED, "an unplanned server error"

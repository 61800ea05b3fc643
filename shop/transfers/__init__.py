"""The shop's one record of each transfer, and the rule for what it may pay."""

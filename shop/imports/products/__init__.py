"""Product import: read a file into drafts, plan them against the catalogue, write the plan."""

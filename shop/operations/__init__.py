"""The operator's tools: auditing the books, backup and restore, and pruning."""

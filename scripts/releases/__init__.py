"""What `scripts.record_release` runs inside a release, and the guards run on today's code."""

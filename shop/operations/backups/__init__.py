"""The backups that an install makes of itself."""

"""Money, time, the database and errors: what every other package stands on."""

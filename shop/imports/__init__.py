"""Reading the files that merchants bring."""

"""Side effects, written with the change that causes them and delivered afterwards by RQ."""

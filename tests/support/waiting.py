from time import monotonic, sleep

# A bound on a hang, not a measure of speed.
PATIENCE_SECONDS = 120


def wait_for(found):
    deadline = monotonic() + PATIENCE_SECONDS
    while not (result := found()):
        assert monotonic() < deadline, "it never happened"
        sleep(0.05)
    return result

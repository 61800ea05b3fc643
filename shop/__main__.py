"""Starts the `shop` command."""

import gc


def start() -> None:
    # What loading makes stays for good, and looking for garbage in it takes a third of the start.
    gc.disable()
    from shop.cli.main import main

    gc.freeze()
    gc.enable()
    main()


if __name__ == "__main__":
    start()

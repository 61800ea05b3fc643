from shop.cli.main import main

main()

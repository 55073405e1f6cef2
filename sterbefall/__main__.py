from sterbefall.cli.app import main

main()

from fixbook.cli import main

main()

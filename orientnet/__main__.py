from orientnet.cli import main

main()

from fillplan.cli import main

main()

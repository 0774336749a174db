from nyxsim.cli import main

main()

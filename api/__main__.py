from covey.coordinator.cli import main

main()

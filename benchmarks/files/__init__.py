"""The command line beside other tools that filter files."""

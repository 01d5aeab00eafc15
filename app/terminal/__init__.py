"""The command line: its options, its commands and what it prints. Importing it loads no Qt."""

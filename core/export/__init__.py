"""The reviewed result in other tools' formats."""

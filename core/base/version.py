"""The program's version, which every case records."""

VERSION = "0.1.0"

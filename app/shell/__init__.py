"""The main window, which joins pages, panels and commands."""

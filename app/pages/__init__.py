"""What fills the window while no case is in view."""

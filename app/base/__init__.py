"""What every part of the window needs: background jobs, late imports and preferences."""

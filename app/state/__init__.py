"""The open case, the selection and the view. Panels know these, and never each other."""

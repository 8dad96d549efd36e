"""Results for people: text, plots and the notebook view."""

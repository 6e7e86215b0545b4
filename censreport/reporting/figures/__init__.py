"""Figures, drawn from the numbers in the results. matplotlib loads only when one is drawn."""

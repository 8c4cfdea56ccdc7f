"""Shows the events of a run: filters choose them, and a printer writes them."""

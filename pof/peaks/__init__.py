"""From a record to its independent peaks and annual maxima."""

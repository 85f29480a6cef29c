"""Where the periods, headers and series stand in a grid of cells."""

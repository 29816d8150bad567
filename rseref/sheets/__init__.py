"""From bytes to rows of cells under headings, with every line that holds a number accounted for."""

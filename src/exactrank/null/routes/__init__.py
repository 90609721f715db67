"""One module per counting algorithm. Each estimates its own cost before it runs."""

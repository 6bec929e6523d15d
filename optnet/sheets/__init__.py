"""Any file or frame to a clean grid of cells. Nothing here knows of banks."""

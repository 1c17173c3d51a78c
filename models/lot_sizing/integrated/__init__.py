"""Methods that decide lots, sites and order together, and minimise cost plus deep cleans."""

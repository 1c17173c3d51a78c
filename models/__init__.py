"""Pure optimisation: problem data in, result out."""

"""`fillplan scenarios`: named variations of one input, each planned in full beside the base."""

"""`fillplan backtest`: ways of planning, tried week after week against the same demand."""

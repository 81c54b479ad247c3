"""Each node's risk, learnt from the nodes that are flagged, and a backtest of it."""

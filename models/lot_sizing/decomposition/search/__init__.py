"""From the prices to valid plans. Nothing here bears on the bound."""

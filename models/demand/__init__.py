"""What past sales say of coming demand: a forecast, its errors, buffers and the risk left."""

"""The compiled inner loops of scheduling. They allocate nothing and release the GIL."""

"""A published plan's orders as files that an ERP imports. They are written from the store alone."""

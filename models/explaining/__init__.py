"""Why a plan runs short of a product, or holds more of it than its shelf life allows."""

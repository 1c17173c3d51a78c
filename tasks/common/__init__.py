"""What every folder may use: errors, weeks, names, frames and SQL files."""

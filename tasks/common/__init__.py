"""What every folder may use: failures, weeks, names, frames and SQL files."""

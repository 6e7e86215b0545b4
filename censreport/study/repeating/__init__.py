"""What a report's folder holds so that it can be run again, and running it again."""

"""What it takes to read a table: its layout, its numbers, and its column of labels."""
